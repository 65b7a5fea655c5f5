"""A whole document: its pages' states, and looking through them."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from warraq.common.store.errors import UnreadableRecordError
from warraq.common.store.records import Record
from warraq.review import search
from warraq.review.edits import StoredPage, checked_pages
from warraq.review.omissions import omitting_faults
from warraq.review.records import Review
from warraq.review.routes.pages import as_json
from warraq.service.api import lanes
from warraq.service.api.context import Service, StoredDocument
from warraq.service.intake import Intake
from warraq.service.status import DocumentStatus

HITS_AT_A_TIME = 100
SEARCH_SECONDS = 1.0

router = APIRouter()

Text = Annotated[str, Query(max_length=200)]


@router.get("/checked")
def get_checked_numbers(service: Service, id: Annotated[list[str], Query(max_length=100)]) -> Response:
    numbers = {}
    for document in id:
        with suppress(UnreadableRecordError):  # Opening the page tells of it; the list must still show.
            if record := service.store.find(document):
                numbers[document] = checked_pages(service.store, record)
    return as_json(numbers)


@router.get("/any-checked")
@lanes.BOOK_SEARCHES
def is_any_checked(service: Service) -> bool:
    return any(checked_pages(service.store, record) for _, record in service.store.newest())


@router.get("/{id}/overview")
def get_overview(record: StoredDocument, service: Service) -> Response:
    checked, times = [], {}
    for number in service.store.edited_pages(record):
        with suppress(UnreadableRecordError):
            edits = service.store.edits(record, number)
            times[number] = edits.time
            checked += [number] * (Review.of(edits.content, number).checked is not None)
    return as_json(
        {"checked": checked, "edited": list(times), "last": max(times, key=times.__getitem__, default=None)}
    )


@router.get("/{id}/search")
@lanes.BOOK_SEARCHES
def get_hits(record: StoredDocument, service: Service, q: Text, start: int = 1) -> Response:
    terms, numbers = search.terms_of(q), [number for number in record.numbers if number >= start]
    return _look_through(
        service, record, numbers, lambda page: search.find(page.proof(), terms), HITS_AT_A_TIME
    )


@router.get("/{id}/occurrences")
@lanes.BOOK_SEARCHES
def get_occurrences(record: StoredDocument, service: Service, word: Text, start: int = 1) -> Response:
    numbers = [number for number in record.numbers if number >= start]
    return _look_through(
        service,
        record,
        numbers,
        lambda page: search.occurrences(page.proof(), word, page.stamp),
        HITS_AT_A_TIME,
    )


@router.get("/{id}/marked")
@lanes.BOOK_SEARCHES
def get_marked_page(
    record: StoredDocument, service: Service, start: int, mark: Annotated[list[str], Query()], step: int = 1
) -> Response:
    """The first page from `start`, in the direction of `step`, that has one of these marks."""
    numbers = sorted((n for n in record.numbers if (n - start) * step >= 0), reverse=step < 0)
    listed = service.store.usable_collection().words

    def marked(page: StoredPage) -> list[int]:
        return [page.number] if search.has_marks(page.proof(), mark, listed) else []

    return _look_through(service, record, numbers, marked, 1)


@router.post("/{id}/read-unchecked", status_code=202)
def read_unchecked(record: StoredDocument, service: Service) -> DocumentStatus:
    return DocumentStatus.of(service.retry(record.id, True, checked_pages(service.store, record)))


def _look_through(
    service: Intake,
    record: Record,
    numbers: Sequence[int],
    look: Callable[[StoredPage], Iterable[Any]],
    enough: int,
) -> Response:
    """A long document takes several requests, each from the last one's `next`."""
    hits, deadline = list[Any](), time.monotonic() + SEARCH_SECONDS
    for number in numbers:
        if number != numbers[0] and (len(hits) >= enough or time.monotonic() > deadline):
            return as_json({"hits": hits, "next": number})
        with omitting_faults(service.store, record, number):
            if service.store.result(record, number):
                hits += look(StoredPage(service.store, record, number))
    return as_json({"hits": hits, "next": None})
