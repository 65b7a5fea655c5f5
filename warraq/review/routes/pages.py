"""One page: showing it, changing it, and its history."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any, TypeVar

import msgspec
from fastapi import APIRouter, Depends, Request, Response

from warraq.common.arabic import key, split_affixes
from warraq.common.document import DOUBTFUL_BELOW, Box, Line
from warraq.common.errors import SettingError
from warraq.common.store.errors import ConflictError
from warraq.review.differences import differences
from warraq.review.edits import Change, StoredPage, history
from warraq.review.proof import Proof
from warraq.review.scans import read_box
from warraq.review.sections import Section
from warraq.review.tiles import TILE
from warraq.service.api import lanes
from warraq.service.api.context import Service, StoredDocument
from warraq.service.intake import Intake, TooLargeError

LARGEST_CHANGE = 8 << 20

router = APIRouter(prefix="/{id}/pages/{number}")

Body = TypeVar("Body")


@router.get("")
def get_page(record: StoredDocument, service: Service, number: int, unless: str = "") -> Response:
    """Nothing if the page's stamp is still `unless`."""
    stored = StoredPage(service.store, record, number)
    return Response(status_code=204) if stored.stamp == unless else as_json(_view(stored, service))


def body_as(kind: type[Body]) -> Callable[[Request], Awaitable[Body]]:
    async def decoded(request: Request) -> Body:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > LARGEST_CHANGE:
                raise TooLargeError(f"a change holds at most {LARGEST_CHANGE:,} bytes; make it in parts")
        try:
            return msgspec.json.decode(body, type=kind)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise SettingError(f"not a change to a page: {error}") from error

    return decoded


@router.patch("")
def change_page(
    record: StoredDocument, service: Service, number: int, change: Annotated[Change, Depends(body_as(Change))]
) -> Response:
    """Answers with the new stamp, and with the whole page only if the browser cannot know how it looks.

    `made` is the change's own revision. If the change came twice, others may have followed it.
    """
    stored = StoredPage(service.store, record, number)

    def read(box: Box) -> list[Line]:
        return read_box(service, record, stored.proof().page, box)

    try:
        is_rearranged, made = stored.save(change, read), stored.revision
    except ConflictError:
        stored = StoredPage(service.store, record, number)
        if (earlier := stored.revision_made_by(change)) is None:
            raise
        is_rearranged, made = True, earlier
    service.announce_change(record.id, number)
    brief = {"stamp": stored.stamp, "revision": stored.revision, "unread": stored.unread()}
    return as_json((_view(stored, service) if is_rearranged else brief) | {"made": made})


@router.get("/history")
def get_history(record: StoredDocument, service: Service, number: int) -> Response:
    return as_json(history(service.store, record, number))


@router.get("/differences")
@lanes.BOOK_SEARCHES
def get_differences(record: StoredDocument, service: Service, number: int, old: int, new: int) -> Response:
    stored = StoredPage(service.store, record, number)
    return as_json(differences(stored.proof(old).result(), stored.proof(new).result()))


def scan_of(proof: Proof) -> dict[str, float]:
    page = proof.page
    return {"width": page.width, "height": page.height, "turn": page.rotation + page.skew, "tile": TILE}


def _view(stored: StoredPage, service: Intake) -> dict[str, Any]:
    proof, listed = stored.proof(), set(map(key, service.store.usable_collection().words))
    page, texts = proof.page, {word.text for line in proof.lines() for word in line.machine}
    return {
        "stamp": stored.stamp,
        "revision": stored.revision,
        "number": stored.number,
        "checked": proof.is_checked,
        "error": page.error,
        "scan": scan_of(proof),
        "sections": list(map(_section, proof.sections)),
        "unread": proof.unread(),
        "listed": [text for text in texts if listed and key(split_affixes(text)[1]) in listed],
        "doubtfulBelow": DOUBTFUL_BELOW,
    }


def _section(section: Section) -> dict[str, Any]:
    rows = [
        {
            "id": line.id,
            "box": line.box,
            "machine": line.read and line.machine,
            "edited": line.edited,
            "direction": line.read.direction if line.read and line.machine else None,
            "cell": line.cell,
            "opens": line.opens,
            "depth": line.depth,
        }
        for line in section.lines
    ]
    return {
        "kind": section.kind,
        "level": section.level,
        "box": section.box,
        "table": section.table,
        "rows": rows,
    }


def as_json(value: object) -> Response:
    return Response(msgspec.json.encode(value), media_type="application/json")
