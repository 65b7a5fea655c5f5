"""A whole document: its pages' states, and looking through them."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response

from warraq.common.store.errors import UnreadableRecordError
from warraq.common.store.records import Record
from warraq.review import replacing, search
from warraq.review.edits import StoredPage, checked_pages
from warraq.review.omissions import omitting_faults
from warraq.review.records import Review
from warraq.review.routes.pages import as_json, body_as, scan_of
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
    replacing.finish_pending(service, record)
    checked, times = [], {}
    for number in service.store.edited_pages(record):
        with suppress(UnreadableRecordError):
            edits = service.store.edits(record, number)
            times[number] = edits.time
            checked += [number] * (Review.of(edits.content, number).checked is not None)
            if number in record.progress.unread and record.is_finished:  # A new run counts them all again.
                StoredPage(service.store, record, number).count_unread()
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

    def found(page: StoredPage) -> list[dict[str, Any]]:
        proof = page.proof()
        return [vars(one) | {"scan": scan_of(proof)} for one in search.occurrences(proof, word, page.stamp)]

    return _look_through(service, record, numbers, found, HITS_AT_A_TIME)


@router.post("/{id}/replace")
def replace_words(
    record: StoredDocument,
    service: Service,
    replacement: Annotated[replacing.Replacement, Depends(body_as(replacing.Replacement))],
) -> Response:
    return as_json(replacing.carry_out(service, record, replacement))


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
def read_unchecked(record: StoredDocument, service: Service) -> dict[str, Any]:
    """The status, and how many pages this sent to be read: none while an earlier run lasts."""
    checked = checked_pages(service.store, record)
    count = record.pages - len(checked) if record.is_finished else 0
    status = DocumentStatus.of(service.retry(record.id, True, checked) if count else record)
    return asdict(status) | {"requeued": count}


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
