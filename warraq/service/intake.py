"""The one door into the store, behind HTTP, the watched folder and the Python client."""

import logging
import os
import shutil
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from redis import RedisError

from warraq.common import metrics
from warraq.common.errors import InputError, ServiceError, WarraqError
from warraq.common.inputs.limits import check_bytes
from warraq.common.inputs.opening import open_source
from warraq.common.options import Options
from warraq.common.page_ranges import chosen_pages
from warraq.common.store.documents import Store
from warraq.common.store.errors import StoreFullError
from warraq.common.store.records import Priority, Record, Ticket, document_id
from warraq.service.settings import Settings
from warraq.service.status import OPERATOR_OPTIONS
from warraq.service.submission import Submission, plain_name, plain_text
from warraq.workers.local import InputFile, count_pages
from warraq.workers.processes import Pool, ProcessError
from warraq.workers.queues.messages import Note
from warraq.workers.queues.redis_state import RedisState

log = logging.getLogger(__name__)

T = TypeVar("T")

PARSING_SECONDS = 300
RECOUNT_SECONDS = 1.0
RETRY_AFTER = 10


class BacklogError(ServiceError):
    """Too many pages are waiting; the same request will succeed later."""


class TooLargeError(InputError):
    """An upload is over the limit on bytes."""


class Intake:
    def __init__(
        self, settings: Settings, store: Store, redis_state: RedisState, parsers: Pool | None = None
    ) -> None:
        """With `parsers`, files are opened in other processes, so that none can crash or hang a server."""
        self.settings, self.store, self.redis_state = settings, store, redis_state
        self.on_change: Callable[[str, int], None] = lambda _document, _page: None
        """Tells this process's search index, with or without Redis."""
        self._parsers = parsers
        self._counting = threading.Lock()
        self._backlog, self._recount_at = 0, 0.0

    def check_room(self, size: int) -> None:
        self.store.check()
        free = self.store.blobs.free_bytes()
        if free is not None and free - size < self.settings.reserve:
            raise StoreFullError(
                f"the store's disk is full: {free // 10**6:,} MB are free, and "
                f"{self.settings.reserve // 10**6:,} are kept for results; free space or delete documents"
            )

    def accept_file(self, source: Path | bytes, submission: Submission) -> Record:
        self.store.check()
        name = submission.shown_as(source)
        with open_source(source, name) as file, self.store.blobs.spool() as spooled:
            size = file.seek(0, os.SEEK_END)
            check_bytes(size, self.settings.limits, name)
            self.check_room(size)
            file.seek(0)
            with spooled.open("wb") as copy:
                shutil.copyfileobj(file, copy)
            return self.accept(spooled, submission, name)

    def accept(self, spooled: Path, submission: Submission, name: str) -> Record:
        """When this returns, the document is safe and will be read, whatever becomes of Redis.

        `name` is what errors call the file.
        """
        options = replace(self.settings.options, **submission.options)
        document, is_new = document_id(spooled, options, submission.metadata), False
        if (record := self.store.renew(document)) is None:
            pages = len(chosen_pages(options.pages, self.parse(count_pages, spooled, name), name))
            self._enter_backlog(pages)
            record, is_new = self.store.add(
                document,
                spooled,
                name=plain_name(submission.name),
                pages=pages,
                options=options,
                priority=submission.priority,
                sender=plain_text(submission.sender),
                metadata=submission.metadata,
            )
        metrics.SUBMISSIONS.labels("accepted" if is_new else "duplicate").inc()
        if is_new:
            log.info(
                "document accepted", extra={"document": document, "file": record.name, "pages": record.pages}
            )
            self._tell_sweeper(Ticket.of(record))
        return record

    def parse(self, parser: Callable[[InputFile], T], path: Path, name: str) -> T:
        source = InputFile(path, name, self.settings.limits)
        if self._parsers is None:
            return parser(source)
        try:
            return self._parsers.submit(parser, source, time_limit=PARSING_SECONDS).result()
        except ProcessError as error:
            raise InputError(f"{name}: cannot be opened: {error}") from error

    def retry(
        self, document: str, everything: bool = False, kept: Iterable[int] = (), keeps_paths: bool = False
    ) -> Record:
        """`everything` is read with the models and word list that the service has now.

        A caller that can name its own `keeps_paths` where the service has none.
        """
        own, current = Options(**self.store.get(document).options), self.settings.options
        paths: dict[str, Any] = {
            name: getattr(current, name) or (getattr(own, name) if keeps_paths else None)
            for name in OPERATOR_OPTIONS
        }
        record = self.store.requeue(document, everything, replace(own, **paths) if everything else None, kept)
        if not record.is_finished:
            self._tell_sweeper(Ticket.of(record))
        return record

    def cancel(self, document: str) -> Record:
        was_finished, record = self.store.get(document).is_finished, self.store.cancel(document)
        if record.cancelled and not was_finished:
            log.info("document cancelled", extra={"document": document})
            self._tell_sweeper(Ticket.of(record))
            with suppress(RedisError):
                self.redis_state.announce_end(record)
            self.on_change(document, 0)
        return record

    def set_priority(self, document: str, priority: Priority) -> Record:
        before = self.store.get(document)
        record = self.store.set_priority(before, priority)
        if record.priority != before.priority:
            self._tell_sweeper(Ticket.of(before))
            self._tell_sweeper(Ticket.of(record))
        return record

    def delete(self, document: str) -> None:
        if ticket := self.store.delete(document):
            self._tell_sweeper(ticket)
        self.announce_change(document)
        log.info("document deleted", extra={"document": document})

    def expire(self, record: Record) -> None:
        if self.store.delete_unchanged(record):
            self.announce_change(record.id)
            log.info("document deleted", extra={"document": record.id})

    def announce_change(self, document: str, page: int = 0) -> None:
        self.on_change(document, page)
        with suppress(RedisError):  # Other APIs also compare their index with the store.
            self.redis_state.announce_change(document, page)

    def _enter_backlog(self, pages: int) -> None:
        with self._counting:
            if (started := time.monotonic()) >= self._recount_at:
                self._backlog = sum(ticket.pages for ticket in self.store.tickets())
                # A long backlog is slow to count, and counting must not take over.
                self._recount_at = started + max(RECOUNT_SECONDS, 10 * (time.monotonic() - started))
            if self._backlog >= self.settings.backlog:
                raise BacklogError(
                    f"{self._backlog:,} pages are waiting, and the limit is {self.settings.backlog:,}; "
                    "try again later, or add workers"
                )
            self._backlog += pages

    def _tell_sweeper(self, ticket: Ticket) -> None:
        with suppress(RedisError):  # The sweeper also looks for itself, every few seconds.
            self.redis_state.tell(Note(changed=ticket))


def count_refusal(error: WarraqError) -> None:
    outcomes = {
        TooLargeError: "too_large",
        InputError: "unreadable",
        BacklogError: "backlog",
        ServiceError: "store",
    }
    if outcome := next((outcomes[kind] for kind in outcomes if isinstance(error, kind)), None):
        metrics.SUBMISSIONS.labels(outcome).inc()
