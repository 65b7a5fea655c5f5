"""A page's scan: in tiles, as a thumbnail, and around one word."""

import io
from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from PIL import Image

from warraq.common.store.documents import check_page
from warraq.common.store.records import Record
from warraq.review.scans import page_image
from warraq.service.api import lanes
from warraq.service.api.context import Service, StoredDocument
from warraq.service.intake import Intake

THUMBNAIL, CLIPPING = 220, (900, 120)

router = APIRouter(prefix="/{id}/pages/{number}")

Edge = Annotated[int, Query(ge=0, le=10**6)]


@router.get("/tiles/{level}/{column}/{row}")
@lanes.TILES
def get_tile(
    request: Request, record: StoredDocument, service: Service, number: int, level: int, column: int, row: int
) -> Response:
    return _jpeg(
        request.app.state.tiles.jpeg(
            f"{record.id}/{number}", _decoder(service, record, number), level, column, row
        )
    )


@router.get("/thumbnail")
@lanes.THUMBNAILS
def get_thumbnail(record: StoredDocument, service: Service, number: int) -> Response:
    """It passes by the tiles' cache, from which a book's thumbnails would push the open page."""
    return _jpeg(_upright(service, record, number, _decoder(service, record, number, THUMBNAIL)()))


@router.get("/clipping")
@lanes.TILES
def get_clipping(
    request: Request,
    record: StoredDocument,
    service: Service,
    number: int,
    left: Edge,
    top: Edge,
    right: Edge,
    bottom: Edge,
) -> Response:
    page: Image.Image = request.app.state.tiles.whole(
        f"{record.id}/{number}", _decoder(service, record, number)
    )
    margin = min(abs(right - left), abs(bottom - top)) // 3 + 1
    left, top = min(max(left - margin, 0), page.width - 1), min(max(top - margin, 0), page.height - 1)
    right, bottom = min(max(right, left) + margin, page.width), min(max(bottom, top) + margin, page.height)
    return _jpeg(_upright(service, record, number, page.crop((left, top, right, bottom)), CLIPPING))


def _decoder(
    service: Intake, record: Record, number: int, side: int | None = None
) -> Callable[[], Image.Image]:
    check_page(record, number)

    def decode() -> Image.Image:
        with service.store.original(record) as path:
            return page_image(service, path, record.name, number, side)

    return decode


def _upright(
    service: Intake, record: Record, number: int, image: Image.Image, size: tuple[int, int] | None = None
) -> bytes:
    result = service.store.result(record, number)
    image = image.rotate(result.decoded().rotation if result else 0, expand=True)
    image.thumbnail(size or image.size)
    image.save(out := io.BytesIO(), "JPEG", quality=85)
    return out.getvalue()


def _jpeg(data: bytes) -> Response:
    return Response(data, media_type="image/jpeg", headers={"Cache-Control": "private, max-age=3600"})
