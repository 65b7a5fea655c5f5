"""Keeping the index level with the store: at once by notices, and now and then by comparing the two."""

import logging
import math
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from redis import RedisError

from warraq.common.errors import ServiceError
from warraq.common.store.documents import Store
from warraq.common.store.errors import ConflictError, NotFoundError, UnreadableRecordError
from warraq.common.store.records import Record
from warraq.service.results import load_page
from warraq.service.search.index import DamagedIndexError, Index, IndexedPage
from warraq.service.search.matching import PageWords
from warraq.workers.queues.redis_state import RedisState

log = logging.getLogger(__name__)

COMPARE_EVERY, RETRY_PAUSE = 900, 3
PAGES_AT_ONCE = 50


class Indexer:
    def __init__(self, store: Store, redis_state: RedisState, folder: Path) -> None:
        self.index = Index(folder / f"{store.id}.sqlite")
        self._store, self._redis_state = store, redis_state
        self._changed = threading.Condition()
        self._noticed: dict[tuple[str, int], object] = {}
        """Documents, or their single pages. They go before those that a comparison found."""
        self._outdated: list[str] = []
        self._compare_at = 0.0
        self._is_damaged, self._has_tables = False, self.index.exists()
        self.fault: ServiceError | None = None
        """What keeps the index from catching up, if anything does."""
        self._stopping = threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        self._stopping.clear()
        threading.Thread(target=self._listen, daemon=True).start()
        (worker := threading.Thread(target=self._work, daemon=True)).start()
        try:
            yield
        finally:
            with self._changed:
                self._stopping.set()
                self._changed.notify_all()
            worker.join(RETRY_PAUSE)

    def notice(self, document: str, page: int = 0) -> None:
        with self._changed:
            self._noticed[document, page] = object()
            self._changed.notify_all()

    def rebuild(self, cause: DamagedIndexError) -> None:
        log.warning("%s", cause)
        with self._changed:
            self._is_damaged = True
            self._changed.notify_all()

    @property
    def is_searchable(self) -> bool:
        """A new file has no tables for a moment, which must not pass for damage."""
        return self._has_tables and not self._is_damaged and self.index.exists()

    def is_current(self, patience: float = 0) -> bool:
        """Whether the index holds every change that this process knows of, now or after a short wait."""
        with self._changed:
            return self._changed.wait_for(
                lambda: self._compare_at > 0 and not (self._is_damaged or self._noticed or self._outdated),
                patience,
            )

    def _listen(self) -> None:
        last, is_cut_off = "0", False
        while not self._stopping.is_set():
            try:
                changes = self._redis_state.changes(last, 1)
            except RedisError:
                is_cut_off = True
                self._stopping.wait(RETRY_PAUSE)
                continue
            if is_cut_off:
                self._compare_at, is_cut_off = min(self._compare_at, time.monotonic()), False
            for place, document, page in changes:
                self.notice(document, page)
                last = place

    def _work(self) -> None:
        rebuilt_at = -math.inf
        while not self._stopping.is_set():
            try:
                self._step()
                self.fault = None
            except DamagedIndexError as error:
                self.rebuild(error)
                # A failing disk damages each new index too, and that must not take a whole core.
                self._stopping.wait(max(0, rebuilt_at + RETRY_PAUSE - time.monotonic()))
                rebuilt_at = time.monotonic()
            except (ServiceError, OSError) as error:
                if str(error) != str(self.fault):
                    log.warning("search is behind: %s", error)
                self.fault = (
                    error if isinstance(error, ServiceError) else ServiceError(f"search is behind: {error}")
                )
                self._stopping.wait(RETRY_PAUSE)

    def _step(self) -> None:
        if self._is_damaged:
            self.index.destroy()
            self._compare_at, self._is_damaged = 0.0, False
        if not self.index.exists():
            self._compare_at, self._has_tables = 0.0, False
        if (started := time.monotonic()) >= self._compare_at:
            self.index.create()
            self._has_tables = True
            self.index.verify()
            self._outdated = self._compare()
            # A large store is slow to go through, and that must not take over.
            self._compare_at = started + max(COMPARE_EVERY, 50 * (time.monotonic() - started))
        with self._changed:
            if not self._noticed and not self._outdated:
                self._changed.notify_all()
                self._changed.wait(1)
            noticed = next(iter(self._noticed.items()), None)
        if noticed:
            self._update(*noticed[0])
            with self._changed:
                if self._noticed.pop(noticed[0]) is not noticed[1]:  # It changed again meanwhile.
                    self.notice(*noticed[0])
        elif self._outdated:
            self._update(self._outdated[-1], 0)
            self._outdated.pop()

    def _compare(self) -> list[str]:
        """What the index lacks or has too much of, the oldest last."""
        stamps, outdated = self.index.stamps(), []
        for _, record in self._store.newest():
            stamp = stamps.pop(record.id, None)
            if record.is_finished and (stamp != stamp_of(record) or self._edited_since(record)):
                outdated.append(record.id)
        return [*outdated, *stamps]

    def _edited_since(self, record: Record) -> list[int]:
        edited = self._store.edited_pages(record)
        indexed, found = self.index.revisions(record.id) if edited else {}, []
        for number in edited:
            with suppress(UnreadableRecordError, NotFoundError):
                found += [number] * (self._store.edits(record, number).revision != indexed.get(number))
        return found

    def _update(self, document: str, page: int) -> None:
        """A document that is being read again stays as it was, until it is finished."""
        try:
            record = self._store.find(document)
        except UnreadableRecordError:
            record = None
        if record is None:
            self.index.remove(document)
        elif record.is_finished and self.index.stamps(document).get(document) != stamp_of(record):
            self._put(record, record.numbers, stamp_of(record))
        elif record.is_finished:
            self._put(record, [page] if page else self._edited_since(record))

    def _put(self, record: Record, numbers: Sequence[int], stamp: str | None = None) -> None:
        for end in range(len(numbers), 0, -PAGES_AT_ONCE):
            pages = list(self._pages(record, numbers[max(0, end - PAGES_AT_ONCE) : end]))
            self.index.put(record.id, record.name, pages, stamp if end <= PAGES_AT_ONCE else None)

    def _pages(self, record: Record, numbers: Sequence[int]) -> Iterator[IndexedPage]:
        for number in numbers:
            try:
                revision = self._store.edits(record, number).revision
                yield IndexedPage(number, revision, PageWords.of(load_page(self._store, record, number)))
            except (UnreadableRecordError, ConflictError, NotFoundError) as error:
                if self._store.find(record.id):
                    log.warning(
                        "a page is not searched: %s", error, extra={"document": record.id, "page": number}
                    )


def stamp_of(record: Record) -> str:
    return f"{record.created}-{record.finished}"
