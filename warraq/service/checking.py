"""Going through a store for what is damaged or missing."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from warraq.common.errors import SettingError
from warraq.common.options import Options
from warraq.common.store import keys
from warraq.common.store.documents import Store, now
from warraq.common.store.errors import ConflictError, NotFoundError, UnreadableRecordError
from warraq.common.store.records import Record, Ticket, document_id
from warraq.review.records import Review

_RECORD = re.compile(r"\w\w/([0-9a-f]{32})\.json")
_FILE = re.compile(r"\w\w/([0-9a-f]{32})-(\d+)/.*")
_UPLOAD_TIME = 3600 * 10**6
"""Younger files without a record may be an upload that is still being stored."""


@dataclass(frozen=True)
class Damage:
    document: str
    problem: str
    repair: Callable[[], object] | None = None
    """Only where it loses nothing."""


def find_damage(store: Store, on_document: Callable[[], object]) -> Iterator[Damage]:
    store.check()
    for read in (store.terms, store.collection):
        try:
            read()
        except UnreadableRecordError as error:
            yield Damage("store", str(error))
    recorded, folders = set(), set()
    for key in store.blobs.keys("documents"):
        if found := _FILE.fullmatch(key):
            folders.add((found[1], int(found[2])))
        elif found := _RECORD.fullmatch(key):
            recorded.add(found[1])
            on_document()
            try:
                if record := store.find(found[1]):
                    damage = [
                        *_of_original(store, record),
                        *_of_entries(store, record),
                        *_of_pages(store, record),
                    ]
                    yield from damage if damage and store.find(record.id) == record else ()
            except UnreadableRecordError as error:
                yield Damage(found[1], str(error))
            except NotFoundError:
                continue  # It was deleted while it was being checked.
    for document, created in sorted(folders):
        if document not in recorded and created < now() - _UPLOAD_TIME:
            folder = keys.folder(Ticket(0, document, created, 0, "normal"))
            yield Damage(
                document, f"{folder} has no record; restore that from a backup, or remove the folder"
            )


def _of_original(store: Store, record: Record) -> Iterator[Damage]:
    options = record.options if record.first_options is None else record.first_options
    try:
        with store.original(record) as path:
            if document_id(path, Options(**options), record.metadata) != record.id:
                yield Damage(record.id, f"{record.name}: the original has changed; restore it from a backup")
    except (NotFoundError, OSError):
        yield Damage(
            record.id, f"{record.name}: the original is missing or unreadable; restore it from a backup"
        )
    except (TypeError, SettingError):
        yield Damage(record.id, f"{record.name}: its options are unknown to this release; upgrade Warraq")


def _of_entries(store: Store, record: Record) -> Iterator[Damage]:
    wanted = {keys.in_index(record): "it is not in the listing"}
    if not record.is_finished:
        wanted[keys.of_ticket(Ticket.of(record))] = "it is unfinished, but not in the backlog"
    for key, problem in wanted.items():
        if store.blobs.read(key) is None:
            yield Damage(record.id, f"{record.name}: {problem}", partial(store.blobs.write, key, b""))


def _of_pages(store: Store, record: Record) -> Iterator[Damage]:
    lost = []
    for number in record.numbers:
        try:
            store.finished_result(record, number).decoded()
        except ConflictError:
            lost += [number] * record.is_finished
        except UnreadableRecordError as error:
            if "too new" in str(error):
                yield Damage(record.id, f"{record.name}: {error}")
            else:
                lost.append(number)
    if lost:
        listed = ", ".join(map(str, lost[:10])) + ", ..." * (len(lost) > 10)
        problem = f"{record.name}: the result of page {listed} is missing or damaged"
        yield Damage(record.id, problem, partial(_read_again, store, record, lost))
    for number in store.edited_pages(record):
        try:
            Review.of(store.edits(record, number).content, number)
        except (UnreadableRecordError, NotFoundError) as error:
            yield Damage(record.id, f"{record.name}: {error}")


def _read_again(store: Store, record: Record, numbers: list[int]) -> None:
    for number in numbers:
        store.blobs.delete(keys.of_page(record, "pages", number))
    store.requeue(record.id, everything=True, kept=sorted(set(record.numbers) - set(numbers)))
