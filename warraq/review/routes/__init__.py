"""The review page's files, the routes under /review that only it calls, and the export of checked pages."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, FastAPI, Query, Request, Response
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles

from warraq.common.store.errors import NotFoundError, UnreadableRecordError
from warraq.review.export import write_ground_truth
from warraq.review.routes import books, images, learning, pages
from warraq.review.tiles import Tiles
from warraq.service.api import lanes
from warraq.service.api.context import Service
from warraq.service.api.downloads import Attachment, check_wanted
from warraq.service.api.guard import holds
from warraq.service.rendering import explaining_disk_faults

STATIC = Path(__file__).parent.parent / "static"

_public = APIRouter(tags=["downloads"], dependencies=[Depends(HTTPBearer(auto_error=False))])


def install(app: FastAPI) -> None:
    app.state.tiles = Tiles()
    for router in (learning.router, books.router, pages.router, images.router):
        app.include_router(router, prefix="/review", include_in_schema=False)
    app.include_router(_public)
    app.mount("/static", StaticFiles(directory=STATIC))


@_public.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
def get_review_page() -> FileResponse:
    return FileResponse(STATIC / "index.html")


@_public.get("/review/may-edit", include_in_schema=False)
async def may_edit(request: Request, service: Service) -> bool:
    return not service.settings.token or holds(request, service.settings.token)


@_public.get("/v1/checked", response_class=Response)
@lanes.EXPORTS
def get_checked_pages(
    request: Request,
    service: Service,
    document: Annotated[str | None, Query(description="Only this document's pages.")] = None,
) -> Response:
    """The pages that people marked as checked: a ZIP archive of images and PAGE XML, to train or measure."""
    check_wanted(request)
    store, omitted = service.store, list[str]()
    records = (record for _, record in store.newest()) if document is None else [store.get(document)]
    with explaining_disk_faults(), ExitStack() as stack:
        file = stack.enter_context(tempfile.NamedTemporaryFile(prefix="warraq-"))
        count = write_ground_truth(service, records, file, omitted)
        file.flush()
        # Proxies refuse long headers, and the log has every page.
        notices = omitted[:1] + [f"{len(omitted)} pages are left out in all; see the log"] * (
            len(omitted) > 1
        )
        if not count and document and omitted:
            store.get(document)  # Says so if it was deleted meanwhile.
            raise UnreadableRecordError("; ".join(notices))
        if not count:
            raise NotFoundError(
                "; ".join(["no page is checked yet; mark pages as checked in the review page", *notices])
            )
        response = Attachment(Path(file.name), stack, "checked.zip", "application/zip")
    response.add_notices(notices)
    return response
