"""The sweeper lets pages from the store into the queues, and queues again whatever is lost there.

Only a window of pages is in Redis at a time, which keeps its memory flat and the turns fair. An attempt is
alive while one of its messages waits in a queue or a worker reports holding one. That one rule covers killed
workers and every way in which a chord can hang, and it never mistakes a slow page or a long queue for a loss.
"""

import logging
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from warraq.common.errors import ServiceError
from warraq.common.store.documents import Store
from warraq.common.store.errors import UnreadableRecordError
from warraq.common.store.records import Ticket
from warraq.common.wire import pack
from warraq.workers.queues.app import make_app, task_name
from warraq.workers.queues.ledger import Ledger
from warraq.workers.queues.messages import Attempt, Failure, Note
from warraq.workers.queues.redis_state import RedisState
from warraq.workers.queues.schedule import Run, Schedule

log = logging.getLogger(__name__)

SWEEP_SECONDS = 1.0
RESCAN_SECONDS = 10.0
TURNS_AT_ONCE = 20
LONGEST_REST = 30
LOST = Failure(
    "lost", "the page's worker vanished, or Redis lost its work; check the workers' memory and logs"
)


@dataclass(frozen=True)
class Policy:
    attempts: int
    patience: float
    """Seconds without a sign of life after which an attempt is lost."""
    window: int
    """Pages in flight; 0 follows the number of worker processes."""


def run_sweeper(redis: str, store: Store, policy: Policy) -> None:
    """Sweep for ever. Of several sweepers one acts, and the others stand by."""
    app, redis_state, name = make_app(redis), RedisState(redis), f"{store.id}:{uuid.uuid4().hex}"
    try:
        while True:
            try:
                if redis_state.hold_lease(name):
                    Sweeper(store, redis_state, app, policy).lead(name)
            except (RedisError, OperationalError) as error:
                log.warning("%s", redis_state.explain(error))
            except ServiceError as error:
                log.error("%s", error)
            time.sleep(2 * SWEEP_SECONDS)
    finally:
        with suppress(RedisError):
            redis_state.hold_lease(name, 0)


class Sweeper:
    """One stretch as the acting sweeper. After any trouble a new one is built from the store and Redis."""

    def __init__(self, store: Store, redis_state: RedisState, app: Celery, policy: Policy) -> None:
        self._store, self._redis_state, self._app, self._policy = store, redis_state, app, policy
        self._schedule = Schedule()
        self._ledger = Ledger(store, redis_state, self._schedule, policy.attempts)
        self._in_flight = {attempt.token: attempt for attempt in redis_state.in_flight()}
        self._seen: dict[str, float] = {}
        self._resting: dict[tuple[Run, int], float] = {}
        self._window = 0
        self._rescan_at = 0.0

    def lead(self, name: str) -> None:
        log.info("sweeping")
        while self._redis_state.hold_lease(name):
            self.sweep(time.monotonic())
            until = time.monotonic() + SWEEP_SECONDS
            while time.monotonic() < until:
                more = self.admit()
                if note := self._redis_state.next_note(0 if more else until - time.monotonic()):
                    self.hear(note)

    def sweep(self, now: float) -> None:
        if now >= self._rescan_at:
            self._schedule.match(self._store.tickets())
            self._store.blobs.tidy()
            self._rescan_at = now + RESCAN_SECONDS
        self._find_losses(now)
        for (run, page), until in list(self._resting.items()):
            if now >= until:
                del self._resting[run, page]
                self._schedule.put_back(run, page)
        self._ledger.save_progress()

    def admit(self) -> bool:
        """Start attempts while the window has room; say whether there may be more to start."""
        for _ in range(TURNS_AT_ONCE):
            # Urgent pages have a window of their own, so they never wait for a slow page to land.
            urgent = sum(attempt.ticket.priority == "high" for attempt in self._in_flight.values())
            room = {"high": urgent < self._window, "normal": len(self._in_flight) < self._window}
            if not (turn := self._schedule.next_page(priority for priority in room if room[priority])):
                return False
            with self._alone(turn[0].ticket):
                self._start(*turn)
        return True

    def hear(self, note: Note) -> None:
        if note.changed and self._schedule.get(note.changed) is None:
            self._schedule.add(note.changed)
        elif note.changed:
            with self._alone(note.changed):
                if (record := self._store.record_of(note.changed)) is None or record.is_finished:
                    self._schedule.drop(note.changed)
        elif note.ended in self._in_flight:
            self._end(self._in_flight[note.ended], note.failure)

    def _start(self, run: Run, page: int) -> None:
        record = self._ledger.record(run)
        is_in_flight = any(
            attempt.page == page and attempt.ticket == run.ticket for attempt in self._in_flight.values()
        )
        if record is None or is_in_flight or self._ledger.settle(run, record, page, fresh=False):
            return
        attempt = Attempt(uuid.uuid4().hex, run.ticket, page)
        self._redis_state.start_attempt(attempt)
        self._in_flight[attempt.token] = attempt
        self._app.send_task(
            task_name("segment"), [pack(attempt)], ignore_result=True, **attempt.task_options()
        )
        log.debug("page queued", extra=attempt.log_fields())

    def _end(self, attempt: Attempt, failure: Failure | None) -> None:
        """End an attempt. If its page has no result it goes back, and a failure is held against it."""
        run, page = self._schedule.get(attempt.ticket), attempt.page
        self._redis_state.end_attempt(attempt)
        del self._in_flight[attempt.token]
        self._seen.pop(attempt.token, None)
        with self._alone(attempt.ticket):
            if not run or not (record := self._ledger.record(run)):
                return
            if self._ledger.settle(run, record, page, fresh=True):
                return
            if failure is None or failure.is_outage:
                run.record = None  # Read it again: it may have been deleted.
                run.setbacks[page] += 1
                if failure:
                    log.warning("page waits for the store: %s", failure.message, extra=attempt.log_fields())
                if failure or run.setbacks[page] > 1:
                    self._rest(run, page, run.setbacks[page])
                else:
                    self._schedule.put_back(run, page)
            elif tried := self._ledger.charge(run, record, page, failure):
                self._rest(run, page, tried)

    def _rest(self, run: Run, page: int, setbacks: int) -> None:
        self._resting[run, page] = time.monotonic() + min(2 ** (setbacks - 1), LONGEST_REST)

    def _find_losses(self, now: float) -> None:
        workers = self._redis_state.workers()
        wanted = sum(beat.processes * (2 if beat.queue == "ocr" else 1) for _, beat in workers)
        self._window = self._policy.window or max(2, wanted)
        for token in self._in_flight:
            signs = [now - age for age, beat in workers if token in beat.in_flight]
            self._seen[token] = max([self._seen.get(token, now), *signs])
        if any(now - seen > self._policy.patience / 2 for seen in self._seen.values()):
            self._seen |= dict.fromkeys(self._redis_state.waiting_attempts() & self._seen.keys(), now)
        known = {attempt.token for attempt in self._redis_state.in_flight()}
        for token, attempt in list(self._in_flight.items()):
            if token not in known or self._schedule.get(attempt.ticket) is None:
                self._end(attempt, None)  # Redis was emptied, or the document deleted: not the page's fault.
            elif now - self._seen[token] > self._policy.patience:
                self._end(attempt, LOST)

    @contextmanager
    def _alone(self, ticket: Ticket) -> Iterator[None]:
        """One unreadable record must not hold up the other documents. The next rescan tries it again."""
        try:
            yield
        except UnreadableRecordError as error:
            log.error("%s", error, extra={"document": ticket.id})
            self._schedule.drop(ticket)
