"""The sweeper's book-keeping: from pages' results and failed attempts to the documents' records.

Here and in the schedule a page is known by its place among the document's chosen pages, from 1.
"""

import logging
from dataclasses import replace

from warraq.common import metrics
from warraq.common.errors import WarraqError
from warraq.common.store.documents import Store, now
from warraq.common.store.records import PageResult, Record, Status
from warraq.workers import local
from warraq.workers.queues.messages import Failure
from warraq.workers.queues.redis_state import RedisState
from warraq.workers.queues.schedule import Run, Schedule

log = logging.getLogger(__name__)

ABANDONED_AFTER = 6 * 3600 * 10**6
"""A younger ticket without a record may belong to an upload that is still being stored."""


class Ledger:
    def __init__(self, store: Store, redis_state: RedisState, schedule: Schedule, attempts: int) -> None:
        self._store, self._redis_state, self._schedule, self._attempts = (
            store,
            redis_state,
            schedule,
            attempts,
        )
        self._unsaved: set[Run] = set()

    def record(self, run: Run) -> Record | None:
        """The run's record. A run that turns out to be over is dropped."""
        if run.record is None:
            record = self._store.record_of(run.ticket)
            if record is None or record.is_finished:
                self._schedule.drop(run.ticket)
                if record or run.ticket.run < now() - ABANDONED_AFTER:
                    self._store.discard(run.ticket)
                return None
            run.record = record
            self._unsaved.add(run)
        return run.record

    def settle(self, run: Run, record: Record, page: int, fresh: bool) -> bool:
        """Count a page if the store has its result; say whether it has. Only `fresh` ones are announced."""
        if page in run.finished:
            return True
        result = self._store.result(record, record.numbers[page - 1])
        if result is None or not record.accepts(result):
            return False
        run.finished.add(page)
        run.progress = run.progress.including(result)
        self._unsaved.add(run)
        if fresh:
            self._announce_page(record, result)
        if len(run.finished) == record.pages:
            self._close(run, record)
        return True

    def charge(self, run: Run, record: Record, page: int, failure: Failure) -> int | None:
        """Count a failed attempt. Gives how many there have been, or None if the page is not tried again."""
        run.record = self._store.amend(
            record, lambda old: replace(old, attempts=old.attempts | {page: old.attempts.get(page, 0) + 1})
        )
        if run.record is None:
            self._schedule.drop(run.ticket)
            return None
        tried, number = run.record.attempts[page], record.numbers[page - 1]
        fields = {"document": record.id, "page": number, "cause": failure.cause, "attempt": tried}
        if tried < self._attempts and failure.cause != "input":
            metrics.RETRIES.labels(failure.cause).inc()
            log.warning("page will be tried again: %s", failure.message, extra=fields)
            return tried
        failed, _ = local.failure(WarraqError(failure.message), record.name, number, record.pages)
        if self._store.save_result(record, failed):
            metrics.FAILURES.labels(failure.cause).inc()
            log.error("page given up: %s", failure.message, extra=fields)
        self.settle(run, record, page, fresh=True)
        return None

    def save_progress(self) -> None:
        """Called once a sweep, so that a quick document costs one write and a long one few."""
        while self._unsaved:
            run = self._unsaved.pop()
            # A new sweeper counts from nothing, and progress must not be seen to fall.
            if run.record and run.progress.pages >= run.record.progress.pages:
                run.record = self._amend(run, run.record, "running", None)

    def _close(self, run: Run, record: Record) -> None:
        status: Status = "failed" if len(run.progress.failures) == record.pages else "done"
        closed = self._amend(run, record, status, now())
        self._unsaved.discard(run)
        self._schedule.drop(run.ticket)
        if closed:
            seconds = max(0, now() - record.run) / 1e6
            metrics.DOCUMENTS.labels(status).inc()
            metrics.DOCUMENT_SECONDS.observe(seconds)
            log.info("document %s", status, extra={"document": record.id, "seconds": round(seconds, 3)})
            self._redis_state.announce_end(closed)
        self._store.discard(run.ticket)

    def _amend(self, run: Run, record: Record, status: Status, finished: int | None) -> Record | None:
        return self._store.amend(
            record, lambda old: replace(old, status=status, finished=finished, progress=run.progress)
        )

    def _announce_page(self, record: Record, result: PageResult) -> None:
        status = "done" if result.error is None else "failed"
        event = {"page": result.number, "words": result.words, "confidence": result.confidence}
        log.info("page %s", status, extra={"document": record.id, **event})
        self._redis_state.announce(
            "page", {"id": record.id, "status": status, **event, "error": result.error}
        )
