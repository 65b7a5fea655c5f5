"""The review page's files, the routes under /review that only it calls, and the export of checked pages."""

import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Depends, FastAPI, Query, Request, Response
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from PIL import Image

from warraq.common.document import DOUBTFUL_BELOW
from warraq.common.errors import OutputError, SettingError
from warraq.common.store.documents import check_page
from warraq.common.store.errors import NotFoundError, UnreadableRecordError
from warraq.review import search
from warraq.review.edits import Change, StoredPage, checked_pages
from warraq.review.export import write_ground_truth
from warraq.review.scans import page_image
from warraq.review.tiles import TILE, Tiles
from warraq.service.api.context import Service, StoredDocument
from warraq.service.api.downloads import Attachment
from warraq.service.intake import TooLargeError

STATIC = Path(__file__).parent / "static"
LARGEST_CHANGE = 8 << 20
HITS_AT_A_TIME = 100
SEARCH_SECONDS = 1.0

_own = APIRouter(include_in_schema=False)
_public = APIRouter(tags=["downloads"], dependencies=[Depends(HTTPBearer(auto_error=False))])


def install(app: FastAPI) -> None:
    app.state.tiles = Tiles()
    app.include_router(_own)
    app.include_router(_public)
    app.mount("/static", StaticFiles(directory=STATIC))


@_public.get("/v1/checked", response_class=Response)
def get_checked_pages(
    service: Service,
    document: Annotated[str | None, Query(description="Only this document's pages.")] = None,
) -> Response:
    """The pages that people marked as checked: a ZIP archive of images and PAGE XML, to train or measure."""
    store = service.store
    records = (record for _, record in store.newest()) if document is None else [store.get(document)]
    with ExitStack() as stack:
        try:
            file = stack.enter_context(tempfile.NamedTemporaryFile(prefix="warraq-"))
            count = write_ground_truth(service, records, file)
            file.flush()
        except OSError as error:
            raise OutputError(f"the export cannot be made: {error.strerror}; check TMPDIR's disk") from error
        if not count:
            raise NotFoundError("no page is checked yet; mark pages as checked in the review page")
        return Attachment(Path(file.name), stack, "checked.zip", "application/zip")


@_own.api_route("/", methods=["GET", "HEAD"])
def get_review_page() -> FileResponse:
    return FileResponse(STATIC / "index.html")


@_own.get("/review/checked")
def get_checked_numbers(service: Service, id: Annotated[list[str], Query(max_length=100)]) -> Response:
    numbers = {}
    for document in id:
        with suppress(UnreadableRecordError):  # Opening the page tells of it; the list must still show.
            if record := service.store.find(document):
                numbers[document] = checked_pages(service.store, record)
    return _json(numbers)


@_own.get("/review/any-checked")
def is_any_checked(service: Service) -> bool:
    return any(checked_pages(service.store, record) for _, record in service.store.newest())


@_own.get("/review/{id}/pages/{number}")
def get_page(record: StoredDocument, service: Service, number: int, unless: str = "") -> Response:
    """Nothing if the page's stamp is still `unless`."""
    stored = StoredPage(service.store, record, number)
    return Response(status_code=204) if stored.stamp == unless else _json(_view(stored))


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


@_own.patch("/review/{id}/pages/{number}")
def change_page(
    record: StoredDocument, service: Service, number: int, change: Annotated[Change, Depends(_change)]
) -> Response:
    """Answers with the new stamp, and with the whole page only if the browser cannot know how it looks."""
    stored = StoredPage(service.store, record, number)
    is_rearranged = stored.save(change)
    service.announce_change(record.id, number)
    return _json(_view(stored) if is_rearranged else {"stamp": stored.stamp})


@_own.get("/review/{id}/pages/{number}/tiles/{level}/{column}/{row}")
def get_tile(
    request: Request, record: StoredDocument, service: Service, number: int, level: int, column: int, row: int
) -> Response:
    check_page(record, number)

    def decode() -> Image.Image:
        with service.store.original(record) as path:
            return page_image(service, path, record.name, number)

    tile = request.app.state.tiles.jpeg(f"{record.id}/{number}", decode, level, column, row)
    return Response(tile, media_type="image/jpeg", headers={"Cache-Control": "private, max-age=3600"})


@_own.get("/review/{id}/search")
def get_hits(
    record: StoredDocument,
    service: Service,
    q: Annotated[str, Query(max_length=200)],
    start: Annotated[int, Query(ge=1)] = 1,
) -> Response:
    """Hits from page `start` on. A long document takes several requests, each from the last one's `next`."""
    terms, deadline = search.terms_of(q), time.monotonic() + SEARCH_SECONDS
    hits: list[search.Hit] = []
    for number in (number for number in record.numbers if number >= start):
        if number > start and (len(hits) >= HITS_AT_A_TIME or time.monotonic() > deadline):
            return _json({"hits": hits, "next": number})
        if service.store.result(record, number):
            hits += search.find(StoredPage(service.store, record, number).proof(), terms)
    return _json({"hits": hits, "next": None})


def _view(stored: StoredPage) -> dict[str, Any]:
    proof = stored.proof()
    page = proof.page
    return {
        "stamp": stored.stamp,
        "checked": proof.is_checked,
        "error": page.error,
        "scan": {"width": page.width, "height": page.height, "turn": page.rotation + page.skew, "tile": TILE},
        "sections": proof.sections,
        "unread": proof.unread(),
        "doubtfulBelow": DOUBTFUL_BELOW,
    }


def _json(value: object) -> Response:
    return Response(msgspec.json.encode(value), media_type="application/json")
