"""Documents in the store.

A ticket is written before the change that it announces, so a writer may be killed at any point: either
the record was written and its run is found, or the ticket matches no record and its remains are removed.
"""

import logging
import re
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from warraq.common.document import Page
from warraq.common.errors import InputError, ServiceError, SettingError, WarraqError
from warraq.common.options import Options
from warraq.common.store import keys
from warraq.common.store.blobs import Blobs
from warraq.common.store.errors import ConflictError, NotFoundError, UnreadableRecordError
from warraq.common.store.folder import Folder
from warraq.common.store.records import (
    Collection,
    Delivery,
    Edits,
    Identity,
    Metadata,
    PageResult,
    Priority,
    Progress,
    Record,
    Status,
    Stored,
    Terms,
    Ticket,
    chosen_options,
    decode,
    encode,
)

log = logging.getLogger(__name__)

CANCELLED = "it was cancelled; retry to read it"
TYPING = "typing"
KEPT_REVISIONS = 200
_SITTING = 600 * 10**6
"""One person's typing within this many microseconds is one entry in a page's history."""
_ID = re.compile(r"[0-9a-f]{32}")
_TICKET = re.compile(r"\d+-[0-9a-f]{32}-\d+-\d+-(high|normal)(-[0-9a-f]{8})?")


def now() -> int:
    return time.time_ns() // 1000


class Store:
    def __init__(self, location: str | Path, known_id: str = "") -> None:
        """Open the store in a folder or at s3://BUCKET/PREFIX. Without its id, start one if need be."""
        self.blobs, self.id = _open_blobs(str(location)), known_id
        while not self.id:
            if identity := self.read(keys.IDENTITY, Identity):
                self.id = identity.id
                self.blobs.keep_private()
            else:
                self.blobs.update(
                    keys.IDENTITY, lambda old: None if old else encode(Identity(id=uuid.uuid4().hex))
                )

    @staticmethod
    def existing(location: str) -> "Store":
        """Unlike the constructor, it never starts one."""
        if (identity := _open_blobs(location).read(keys.IDENTITY)) is None:
            raise ServiceError(
                f"there is no store in {location}; check --data or --store, and that it is mounted"
            )
        return Store(location, decode(identity, Identity, keys.IDENTITY).id)

    def check(self) -> None:
        """An unmounted share looks like an empty folder, and what is written there would be lost."""
        if (identity := self.read(keys.IDENTITY, Identity)) is None or identity.id != self.id:
            raise ServiceError(f"the store {self.blobs} has gone; check that it is mounted")

    def find(self, document: str) -> Record | None:
        if not _ID.fullmatch(document):
            return None
        if record := self.read(key := keys.of_record(document), Record):
            return record
        self.check()
        # On SMB a file is missing for a moment while it is replaced, and a missing record frees its files.
        found: list[bytes | None] = []
        self.blobs.update(key, found.append)
        return decode(found[-1], Record, key) if found[-1] else None

    def get(self, document: str) -> Record:
        if (record := self.find(document)) is None:
            raise NotFoundError(f"there is no document {document[:64]!r}; it may have been deleted")
        return record

    def check_kept(self, record: Record) -> None:
        """Raise NotFoundError if the document has been deleted since its record was read."""
        if (stored := self.find(record.id)) is None or stored.created != record.created:
            raise NotFoundError(f"{record.name} was deleted meanwhile; submit it again if you need it")

    @contextmanager
    def reading(self, record: Record) -> Iterator[None]:
        """For work on several of a document's files, which a deletion takes away one by one."""
        try:
            yield
        except (WarraqError, OSError):
            self.check_kept(record)
            raise
        self.check_kept(record)  # Edits that have gone look just like a page without any.

    def newest(self, cursor: str = "") -> Iterator[tuple[str, Record]]:
        """Documents from the newest, each with the cursor that continues after it."""
        self.check()
        for key in self.blobs.keys("index", after=cursor.replace(".", "/")):
            try:
                record = self.find(key.rpartition("-")[2])
            except UnreadableRecordError as error:
                log.warning("%s", error)
                continue
            if record and keys.in_index(record) == f"index/{key}":
                yield key.replace("/", "."), record

    def add(
        self,
        document: str,
        spooled: Path,
        *,
        name: str,
        pages: int,
        options: Options,
        priority: Priority,
        sender: str = "",
        metadata: Metadata | None = None,
    ) -> tuple[Record, bool]:
        """Take a spooled original for good. Of writers that race, all get the record and one gets True."""
        created = now()
        record = Record(
            id=document,
            name=name,
            size=spooled.stat().st_size,
            pages=pages,
            options=chosen_options(options),
            priority=priority,
            sender=sender,
            metadata=metadata or {},
            created=created,
            run=created,
            oldest_run=created,
        )
        ticket = Ticket.of(record)
        self.check()
        try:
            self.blobs.write(keys.of_ticket(ticket), b"")
            self.blobs.adopt(keys.of_original(record), spooled)
            self.blobs.write(keys.in_index(record), b"")
            if self.blobs.update(keys.of_record(document), lambda old: None if old else encode(record)):
                self.check()  # If the store went meanwhile, all this lies in its empty mount point.
                return record, True
        except ServiceError:
            with suppress(ServiceError):
                if self.record_of(ticket) is None:
                    self.discard(ticket)
            raise
        # A bucket may report a lost race for a write of ours that it took and then saw repeated.
        if (winner := self.get(document)).created != created:
            self.discard(ticket)
        return winner, winner.created == created

    def amend(self, record: Record, change: Callable[[Record], Record]) -> Record | None:
        """Change the stored record, unless its run has ended or it was deleted."""
        return self._swap(record, lambda stored: None if stored.is_finished else change(stored))

    def renew(self, document: str) -> Record | None:
        """The record of a document that is sent again, if there is one. Its retention starts afresh."""
        record = self.find(document)
        if record is None or not record.is_finished:
            return record
        return self._swap(record, lambda stored: replace(stored, resent=now())) or self.find(document)

    def requeue(
        self,
        document: str,
        everything: bool = False,
        options: Options | None = None,
        kept: Iterable[int] = (),
    ) -> Record:
        """Start a new run over the failed pages, or all but the `kept` ones. Edits stay."""
        record = self.get(document)
        if not record.is_finished or not (everything or record.progress.failures or record.cancelled):
            return record
        run, chosen = max(now(), record.run + 1), chosen_options(options) if options else record.options
        again = replace(
            record,
            run=run,
            oldest_run=run if everything else record.oldest_run,
            kept=tuple(kept) if everything else record.kept,
            options=chosen,
            first_options=record.options if record.first_options is None else record.first_options,
            status="queued",
            finished=None,
            cancelled=False,
            progress=Progress(),
            attempts={},
        )
        self.blobs.write(keys.of_ticket(Ticket.of(again)), b"")
        if self._swap(record, lambda _: again) is None:
            winner = self.get(document)
            if winner.run != run:
                self.discard(Ticket.of(again))
            return winner
        return again

    def cancel(self, document: str) -> Record:
        """End the run now. Pages that have a result keep it, and the others fail."""
        if (record := self.get(document)).is_finished:
            return record
        progress, read = Progress(), set(self._numbered(f"{keys.folder(record)}/pages"))
        for number in record.numbers:
            result = self.result(record, number) if number in read else None
            progress = progress.including(result or _cancelled(record, number))
        status: Status = "failed" if len(progress.failures) == record.pages else "done"
        ended = self.amend(
            record, lambda old: replace(old, status=status, finished=now(), progress=progress, cancelled=True)
        )
        if ended:
            self.discard(Ticket.of(ended))
        return ended or self.get(document)

    def set_priority(self, record: Record, priority: Priority) -> Record:
        """The priority is part of the ticket, so an unfinished document gets a new one."""
        if record.is_finished or record.priority == priority:
            return record
        key = keys.of_ticket(Ticket.of(replace(record, priority=priority)))
        self.blobs.write(key, b"")
        if changed := self.amend(record, lambda old: replace(old, priority=priority)):
            self.blobs.write(key, b"")  # The sweeper may have taken the first for an abandoned one.
            self.discard(Ticket.of(record))
        return changed or self.get(record.id)

    def delete(self, document: str) -> Ticket | None:
        """Gives the ticket of its last run, unless the record was too damaged to tell."""
        try:
            ticket = Ticket.of(self.get(document))
        except UnreadableRecordError:
            self._delete_damaged(document)
            return None
        # Deleting is how a full disk is emptied, so it must work without room for the ticket.
        with suppress(ServiceError):
            self.blobs.write(keys.of_ticket(ticket), b"")
        self.blobs.delete(keys.of_record(document))
        self.discard(ticket)
        return ticket

    def delete_unchanged(self, record: Record) -> bool:
        """Delete a finished document, unless it was sent or queued again since its record was read."""
        ticket, key = Ticket.of(record), keys.of_record(record.id)
        with suppress(ServiceError):  # As in `delete`, the disk may be full.
            self.blobs.write(keys.of_ticket(ticket), b"")
        if not self.blobs.delete_if(key, lambda data: decode(data, Record, key) == record):
            if self.find(record.id):
                self.blobs.delete(keys.of_ticket(ticket))
            return False
        self.discard(ticket)
        return True

    def collection(self) -> Collection:
        return self.read(keys.COLLECTION, Collection) or Collection()

    def usable_collection(self) -> Collection:
        """Every page asks for it, so a damaged one must not stop them all."""
        try:
            return self.collection()
        except UnreadableRecordError as error:
            log.error("going on without the word list and the trained reader: %s", error)
            return Collection()

    def reader(self, digest: str) -> bytes | None:
        return self.blobs.read(keys.of_reader(digest))

    def change(self, key: str, default: Stored, change: Callable[[Stored], Stored | None]) -> bool:
        """Change a record that belongs to no document, atomically; say whether it was written."""

        def changed(old: bytes | None) -> bytes | None:
            new = change(decode(old, type(default), key) if old else default)
            return None if new is None else encode(new)

        self.check()
        return self.blobs.update(key, changed)

    def terms(self) -> Terms:
        return self.read(keys.TERMS, Terms) or Terms(options={}, limits={})

    def publish(self, terms: Terms) -> None:
        self.check()
        self.blobs.update(keys.TERMS, lambda old: None if old == encode(terms) else encode(terms))

    def tickets(self) -> list[Ticket]:
        """The unfinished runs, oldest first."""
        self.check()
        return [Ticket.parse(name) for name in self.blobs.keys("open") if _TICKET.fullmatch(name)]

    def record_of(self, ticket: Ticket) -> Record | None:
        record = self.find(ticket.id)
        return record if record and Ticket.of(record) == ticket else None

    def discard(self, ticket: Ticket) -> None:
        """Remove a ticket, and its document's files if no record owns them. A finished run is owed a call."""
        record = self.find(ticket.id)
        if record is None or record.created != ticket.created:
            self.blobs.delete_folder(keys.folder(ticket))
            self.blobs.delete(keys.in_index(ticket))
        elif record.is_finished and record.run == ticket.run and self.blobs.read(keys.WEBHOOK) is not None:
            self.blobs.update(keys.of_delivery(record), lambda old: None if old else encode(Delivery()))
        self.blobs.delete(keys.of_ticket(ticket))
        # Its priority may just have been changed back.
        if record and not record.is_finished and (now_open := self.record_of(ticket)):
            self.blobs.write(keys.of_ticket(Ticket.of(now_open)), b"")

    @contextmanager
    def original(self, record: Record) -> Iterator[Path]:
        """The submitted file, to read only."""
        try:
            with self.blobs.local_copy(keys.of_original(record)) as path:
                yield path
        except (NotFoundError, InputError, OSError):
            # If the store or the document went away, the file is not at fault.
            self.check()
            self.check_kept(record)
            raise

    def result(self, record: Record, number: int) -> PageResult | None:
        """A page's latest result. During a new run it may be the earlier one: see `Record.accepts`."""
        return self.read(_page_key(record, "pages", number), PageResult)

    def finished_result(self, record: Record, number: int) -> PageResult:
        if record.cancelled and record.progress.failures.get(number) == CANCELLED:
            return _cancelled(record, number)
        if (result := self.result(record, number)) is None:
            self.check_kept(record)
            raise ConflictError(f"page {number} of {record.name} has not been read yet; ask again later")
        return result

    def save_result(self, record: Record, page: Page) -> bool:
        """Keep a page's result unless this run already has one; say whether it was kept."""
        key, data = _page_key(record, "pages", page.number), encode(PageResult.of(page, record.run))
        return self._update_below(
            record, key, lambda old: None if old and record.accepts(decode(old, PageResult, key)) else data
        )

    def edits(self, record: Record, number: int) -> Edits:
        return self.read(_page_key(record, "edits", number), Edits) or Edits()

    def edited_pages(self, record: Record) -> list[int]:
        return self._numbered(f"{keys.folder(record)}/edits")

    def save_edits(
        self,
        record: Record,
        number: int,
        content: Any,
        revision: int,
        by: str = "",
        action: str = TYPING,
        *,
        continues: bool = True,
        request: str = "",
    ) -> Edits:
        """Replace a page's edits, if `revision` is still the stored one.

        That one goes into the page's history, unless this `continues` the same person's typing.
        """
        key, before, time = _page_key(record, "edits", number), self.edits(record, number), now()
        is_same_work = continues and before.by == by and before.action == action == TYPING
        goes_on = is_same_work and time < before.since + _SITTING
        since = before.since if goes_on else time
        edits = Edits(
            revision=revision + 1,
            content=content,
            time=time,
            by=by,
            action=action,
            since=since,
            request=request,
        )

        def change(old: bytes | None) -> bytes:
            if (stored := decode(old, Edits, key).revision if old else 0) != revision:
                raise ConflictError(
                    f"page {number} is at revision {stored}, not {revision}: someone changed it; reload"
                )
            return encode(edits)

        if before.revision == revision > 0 and not goes_on:
            self.check()
            self.blobs.write(keys.of_revision(record, number, revision), encode(before))
            for oldest in self.revisions(record, number)[:-KEPT_REVISIONS]:
                self.blobs.delete(keys.of_revision(record, number, oldest))
        if not self._update_below(record, key, change):
            raise NotFoundError(f"document {record.id} was deleted")
        return edits

    def set_unread(self, record: Record, number: int, places: int) -> None:
        """Correct how many places of a page are unread. While a run lasts, its own tally stands."""

        def change(stored: Record) -> Record | None:
            if not stored.is_finished or stored.progress.unread.get(number, 0) == places:
                return None
            unread = {
                page: count for page, count in (stored.progress.unread | {number: places}).items() if count
            }
            return replace(stored, progress=replace(stored.progress, unread=unread))

        self._swap(record, change)

    def revisions(self, record: Record, number: int) -> list[int]:
        """Those in a page's history, oldest first."""
        return self._numbered(keys.history(record, number))

    def earlier_edits(self, record: Record, number: int, revision: int) -> Edits:
        found = self.read(keys.of_revision(record, number, revision), Edits) if revision else Edits()
        if found is None:
            raise NotFoundError(f"page {number} has no revision {revision} in its history")
        return found

    def _numbered(self, folder: str) -> list[int]:
        stems = (name.removesuffix(".json") for name in self.blobs.keys(folder))
        return sorted(int(stem) for stem in stems if stem.isdecimal())

    def _delete_damaged(self, document: str) -> None:
        """The record goes last, so that a deletion that was cut short can be asked for again."""
        shelf = f"documents/{document[:2]}"
        folders = {
            key.partition("/")[0]
            for key in self.blobs.keys(shelf, after=document)
            if key.startswith(f"{document}-")
        }
        for folder in folders:
            self.blobs.delete(keys.in_index(Ticket(0, document, int(folder.rpartition("-")[2]), 0, "normal")))
            self.blobs.delete_folder(f"{shelf}/{folder}")
        for ticket in self.tickets():
            if ticket.id == document:
                self.blobs.delete(keys.of_ticket(ticket))
        self.blobs.delete(keys.of_record(document))

    def read(self, key: str, kind: type[Stored]) -> Stored | None:
        data = self.blobs.read(key)
        return None if data is None else decode(data, kind, key)

    def _swap(self, record: Record, change: Callable[[Record], Record | None]) -> Record | None:
        key, changed = keys.of_record(record.id), None

        def swap(old: bytes | None) -> bytes | None:
            nonlocal changed
            stored = decode(old, Record, key) if old else None
            changed = change(stored) if stored and stored.run == record.run else None
            return encode(changed) if changed else None

        self.check()
        self.blobs.update(key, swap)
        return changed

    def _update_below(self, record: Record, key: str, change: Callable[[bytes | None], bytes | None]) -> bool:
        self.check()
        written = self.blobs.update(key, change)
        stored = self.find(record.id)
        if stored is None or stored.created != record.created:
            self.blobs.delete_folder(keys.folder(record))  # Deleted meanwhile: none of its text may stay.
            return False
        return written


def _open_blobs(location: str) -> Blobs:
    if location.startswith("s3://"):
        try:
            from warraq.common.store.bucket import Bucket
        except ModuleNotFoundError as error:
            raise SettingError(f"{location}: a bucket needs boto3; install Warraq's extra `s3`") from error
        return Bucket(location)
    if "://" in location:
        raise SettingError(f"{location}: not a kind of store; give a folder or s3://BUCKET/PREFIX")
    return Folder(Path(location))


def check_page(record: Record, number: int) -> None:
    if number not in record.numbers:
        pages = record.options.get("pages") or f"1 to {record.pages}"
        raise NotFoundError(f"document {record.id} has no page {number}; its pages are {pages}")


def _page_key(record: Record, kind: str, number: int) -> str:
    check_page(record, number)
    return keys.of_page(record, kind, number)


def _cancelled(record: Record, number: int) -> PageResult:
    return PageResult.of(Page(number, 0, 0, error=CANCELLED), record.run)
