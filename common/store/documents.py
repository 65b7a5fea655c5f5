"""Documents in the store.

    store.json, terms.json                 the identity, and the service's defaults and limits
    documents/AB/ID.json                   the record: a document exists exactly when this does
    documents/AB/ID-CREATED/original
    documents/AB/ID-CREATED/pages/N.json   what the machine read
    documents/AB/ID-CREATED/edits/N.json   what people changed
    open/TICKET                            one for each unfinished run
    index/...                              newest first, for listing

A ticket is written before the change that it announces, so a writer may be killed at any point: either
the record was written and its run is found, or the ticket matches no record and its remains are removed.
"""

import logging
import re
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from warraq.common.document import Page
from warraq.common.errors import InputError, ServiceError, SettingError
from warraq.common.options import Options
from warraq.common.store.blobs import Blobs
from warraq.common.store.errors import ConflictError, NotFoundError, UnreadableRecordError
from warraq.common.store.folder import Folder
from warraq.common.store.records import (
    Edits,
    Identity,
    PageResult,
    Priority,
    Progress,
    Record,
    Stored,
    Terms,
    Ticket,
    chosen_options,
    decode,
    encode,
)

log = logging.getLogger(__name__)

_IDENTITY, _TERMS = "store.json", "terms.json"
_ID = re.compile(r"[0-9a-f]{32}")
_TICKET = re.compile(r"\d+-[0-9a-f]{32}-\d+-\d+-(high|normal)(-[0-9a-f]{8})?")
_END_OF_TIME = 10**16 - 1


def now() -> int:
    return time.time_ns() // 1000


class Store:
    def __init__(self, location: str | Path, known_id: str = "") -> None:
        """Open the store in a folder or at s3://BUCKET/PREFIX. Without its id, start one if need be."""
        self.blobs, self.id = _open_blobs(str(location)), known_id
        while not self.id:
            if identity := self._read(_IDENTITY, Identity):
                self.id = identity.id
                self.blobs.keep_private()
            else:
                self.blobs.update(
                    _IDENTITY, lambda old: None if old else encode(Identity(id=uuid.uuid4().hex))
                )

    def check(self) -> None:
        """An unmounted share looks like an empty folder, and what is written there would be lost."""
        if (identity := self._read(_IDENTITY, Identity)) is None or identity.id != self.id:
            raise ServiceError(f"the store {self.blobs} has gone; check that it is mounted")

    def find(self, document: str) -> Record | None:
        if not _ID.fullmatch(document):
            return None
        if record := self._read(key := _record_key(document), Record):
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

    def newest(self, cursor: str = "") -> Iterator[tuple[str, Record]]:
        """Documents from the newest, each with the cursor that continues after it."""
        self.check()
        for key in self.blobs.keys("index", after=cursor.replace(".", "/")):
            try:
                record = self.find(key.rpartition("-")[2])
            except UnreadableRecordError as error:
                log.warning("%s", error)
                continue
            if record and _index_key(record) == f"index/{key}":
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
            created=created,
            run=created,
            oldest_run=created,
        )
        ticket = Ticket.of(record)
        self.check()
        try:
            self.blobs.write(f"open/{ticket}", b"")
            self.blobs.adopt(f"{_folder(record)}/original", spooled)
            self.blobs.write(_index_key(record), b"")
            if self.blobs.update(_record_key(document), lambda old: None if old else encode(record)):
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

    def requeue(self, document: str, everything: bool = False) -> Record:
        """Start a new run over the failed pages, or all of them. Edits are kept."""
        record = self.get(document)
        if not record.is_finished or not (everything or record.progress.failures):
            return record
        run = max(now(), record.run + 1)
        again = replace(
            record,
            run=run,
            oldest_run=run if everything else record.oldest_run,
            status="queued",
            finished=None,
            progress=Progress(),
            attempts={},
        )
        self.blobs.write(f"open/{Ticket.of(again)}", b"")
        if self._swap(record, lambda _: again) is None:
            winner = self.get(document)
            if winner.run != run:
                self.discard(Ticket.of(again))
            return winner
        return again

    def delete(self, document: str) -> Ticket | None:
        """Gives the ticket of its last run, unless the record was too damaged to tell."""
        try:
            ticket = Ticket.of(self.get(document))
        except UnreadableRecordError:
            self._delete_damaged(document)
            return None
        # Deleting is how a full disk is emptied, so it must work without room for the ticket.
        with suppress(ServiceError):
            self.blobs.write(f"open/{ticket}", b"")
        self.blobs.delete(_record_key(document))
        self.discard(ticket)
        return ticket

    def terms(self) -> Terms:
        return self._read(_TERMS, Terms) or Terms(options={}, limits={})

    def publish(self, terms: Terms) -> None:
        self.check()
        self.blobs.update(_TERMS, lambda old: None if old == encode(terms) else encode(terms))

    def tickets(self) -> list[Ticket]:
        """The unfinished runs, oldest first."""
        self.check()
        return [Ticket.parse(name) for name in self.blobs.keys("open") if _TICKET.fullmatch(name)]

    def record_of(self, ticket: Ticket) -> Record | None:
        record = self.find(ticket.id)
        return record if record and Ticket.of(record) == ticket else None

    def discard(self, ticket: Ticket) -> None:
        """Remove a ticket, and its document's files if no record owns them."""
        record = self.find(ticket.id)
        if record is None or record.created != ticket.created:
            self.blobs.delete_folder(_folder(ticket))
            self.blobs.delete(_index_key(ticket))
        self.blobs.delete(f"open/{ticket}")

    @contextmanager
    def original(self, record: Record) -> Iterator[Path]:
        """The submitted file, to read only."""
        try:
            with self.blobs.local_copy(f"{_folder(record)}/original") as path:
                yield path
        except (NotFoundError, InputError):
            self.check()  # If the store went away, the file is not at fault.
            raise

    def result(self, record: Record, number: int) -> PageResult | None:
        """A page's latest result. During a new run it may be the earlier one: see `Record.accepts`."""
        return self._read(_page_key(record, "pages", number), PageResult)

    def finished_result(self, record: Record, number: int) -> PageResult:
        if (result := self.result(record, number)) is None:
            raise ConflictError(f"page {number} of {record.name} has not been read yet; ask again later")
        return result

    def save_result(self, record: Record, page: Page) -> bool:
        """Keep a page's result unless this run already has one; say whether it was kept."""
        key, data = _page_key(record, "pages", page.number), encode(PageResult.of(page, record.run))
        return self._update_below(
            record, key, lambda old: None if old and record.accepts(decode(old, PageResult, key)) else data
        )

    def edits(self, record: Record, number: int) -> Edits:
        return self._read(_page_key(record, "edits", number), Edits) or Edits()

    def edited_pages(self, record: Record) -> list[int]:
        stems = (name.removesuffix(".json") for name in self.blobs.keys(f"{_folder(record)}/edits"))
        return sorted(int(stem) for stem in stems if stem.isdecimal())

    def save_edits(self, record: Record, number: int, content: Any, revision: int) -> Edits:
        """Replace a page's edits, if `revision` is still the stored one."""
        key, edits = _page_key(record, "edits", number), Edits(revision=revision + 1, content=content)

        def change(old: bytes | None) -> bytes:
            if (stored := decode(old, Edits, key).revision if old else 0) != revision:
                raise ConflictError(
                    f"page {number} is at revision {stored}, not {revision}: someone changed it; reload"
                )
            return encode(edits)

        if not self._update_below(record, key, change):
            raise NotFoundError(f"document {record.id} was deleted")
        return edits

    def _delete_damaged(self, document: str) -> None:
        """The record goes last, so that a deletion that was cut short can be asked for again."""
        shelf = f"documents/{document[:2]}"
        folders = {
            key.partition("/")[0]
            for key in self.blobs.keys(shelf, after=document)
            if key.startswith(f"{document}-")
        }
        for folder in folders:
            self.blobs.delete(_index_key(Ticket(0, document, int(folder.rpartition("-")[2]), 0, "normal")))
            self.blobs.delete_folder(f"{shelf}/{folder}")
        for ticket in self.tickets():
            if ticket.id == document:
                self.blobs.delete(f"open/{ticket}")
        self.blobs.delete(_record_key(document))

    def _read(self, key: str, kind: type[Stored]) -> Stored | None:
        data = self.blobs.read(key)
        return None if data is None else decode(data, kind, key)

    def _swap(self, record: Record, change: Callable[[Record], Record | None]) -> Record | None:
        key, changed = _record_key(record.id), None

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
            self.blobs.delete_folder(_folder(record))  # Deleted meanwhile: none of its text may stay.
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


def _record_key(document: str) -> str:
    return f"documents/{document[:2]}/{document}.json"


def _folder(owner: Record | Ticket) -> str:
    return f"documents/{owner.id[:2]}/{owner.id}-{owner.created}"


def check_page(record: Record, number: int) -> None:
    if number not in record.numbers:
        pages = record.options.get("pages") or f"1 to {record.pages}"
        raise NotFoundError(f"document {record.id} has no page {number}; its pages are {pages}")


def _page_key(record: Record, kind: str, number: int) -> str:
    check_page(record, number)
    return f"{_folder(record)}/{kind}/{number}.json"


def _index_key(owner: Record | Ticket) -> str:
    # Folders of about a day and a quarter of an hour keep each listing short.
    age = f"{_END_OF_TIME - owner.created:016d}"
    return f"index/{age[:5]}/{age[5:7]}/{age[7:]}-{owner.id}"
