"""One page: showing it, changing it, and its history."""

from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Depends, Request, Response

from warraq.common.arabic import key, split_affixes
from warraq.common.document import DOUBTFUL_BELOW, Box, Line
from warraq.common.errors import SettingError
from warraq.review.edits import Change, StoredPage, history
from warraq.review.scans import read_box
from warraq.review.sections import Section
from warraq.review.tiles import TILE
from warraq.service.api.context import Service, StoredDocument
from warraq.service.intake import Intake, TooLargeError

LARGEST_CHANGE = 8 << 20

router = APIRouter(prefix="/{id}/pages/{number}")


@router.get("")
def get_page(record: StoredDocument, service: Service, number: int, unless: str = "") -> Response:
    """Nothing if the page's stamp is still `unless`."""
    stored = StoredPage(service.store, record, number)
    return Response(status_code=204) if stored.stamp == unless else as_json(_view(stored, service))


async def _change(request: Request) -> Change:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > LARGEST_CHANGE:
            raise TooLargeError(f"a change holds at most {LARGEST_CHANGE:,} bytes; send fewer lines")
    try:
        return msgspec.json.decode(body, type=Change)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise SettingError(f"not a change to a page: {error}") from error


@router.patch("")
def change_page(
    record: StoredDocument, service: Service, number: int, change: Annotated[Change, Depends(_change)]
) -> Response:
    """Answers with the new stamp, and with the whole page only if the browser cannot know how it looks."""
    stored = StoredPage(service.store, record, number)

    def read(box: Box) -> list[Line]:
        return read_box(service, record, stored.proof().page, box)

    is_rearranged = stored.save(change, read)
    service.announce_change(record.id, number)
    return as_json(
        _view(stored, service) if is_rearranged else {"stamp": stored.stamp, "revision": stored.revision}
    )


@router.get("/history")
def get_history(record: StoredDocument, service: Service, number: int) -> Response:
    return as_json(history(service.store, record, number))


def _view(stored: StoredPage, service: Intake) -> dict[str, Any]:
    proof, listed = stored.proof(), set(map(key, service.store.usable_collection().words))
    page, texts = proof.page, {word.text for line in proof.lines() for word in line.machine}
    return {
        "stamp": stored.stamp,
        "revision": stored.revision,
        "checked": proof.is_checked,
        "error": page.error,
        "scan": {"width": page.width, "height": page.height, "turn": page.rotation + page.skew, "tile": TILE},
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
        }
        for line in section.lines
    ]
    return {"kind": section.kind, "box": section.box, "table": section.table, "rows": rows}


def as_json(value: object) -> Response:
    return Response(msgspec.json.encode(value), media_type="application/json")
