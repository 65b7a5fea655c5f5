"""A document's result in every format, and its original."""

import hashlib
import re
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from anyio import from_thread
from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.responses import FileResponse
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from warraq.common.formats import FORMATS, check_format
from warraq.common.formats.contents import CSV_SEPARATORS, WriterOptions
from warraq.common.store.errors import NotFoundError
from warraq.service.api import lanes
from warraq.service.api.context import Service, StoredDocument
from warraq.service.rendering import Download, Renderer, explaining_disk_faults

router = APIRouter(prefix="/v1/documents", tags=["downloads"], default_response_class=Response)

NOTICE = "Warraq-Notice"

UserAgent = Annotated[str, Header(include_in_schema=False)]


class Attachment(FileResponse):
    """Answers HEAD and Range too. It takes over what `held` keeps open, until it has been sent."""

    def __init__(
        self, path: Path, held: ExitStack, name: str, media_type: str, user_agent: str = "", tag: str = ""
    ) -> None:
        if not tag:
            with path.open("rb") as file:
                tag = hashlib.file_digest(file, "sha256").hexdigest()[:32]
        # curl -J reads only the plain name, and takes its bytes as they come. Other clients may refuse them.
        flags = re.UNICODE if user_agent.startswith("curl/") else re.ASCII
        plain = re.sub(r"[^\w.-]+|^\.", "_", name, flags=flags).encode().decode("latin-1")
        whole = quote(name.replace("/", "_"), safe="")
        headers = {
            "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{whole}",
            "ETag": f'"{tag}"',
        }
        super().__init__(path, headers=headers, media_type=media_type, stat_result=path.stat())
        self._held = held.pop_all()

    def add_notices(self, notices: Iterable[str]) -> None:
        for notice in notices:
            self.headers.append(NOTICE, quote(notice, safe=" ,;/'"))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._held:
            try:
                await super().__call__(scope, receive, send)
            except (RuntimeError, FileNotFoundError) as error:
                # Starlette opens the file only now, and an original goes with its document.
                if Path(self.path).exists():
                    raise
                raise NotFoundError("the document was deleted meanwhile; submit it again") from error


def check_wanted(request: Request) -> None:
    """A client may give up while it waits in a lane, and its work would hold up those who still wait."""
    if from_thread.run(request.is_disconnected):
        raise ClientDisconnect


@router.head("/{id}/result", include_in_schema=False)
@router.get("/{id}/result")
async def get_result(
    request: Request,
    record: StoredDocument,
    service: Service,
    format: Annotated[str, Query(json_schema_extra={"enum": [*FORMATS]})] = "txt",
    page: Annotated[int | None, Query(ge=1, description="One page, as soon as it is finished.")] = None,
    csv_separator: Annotated[
        str, Query(description=f"One of {', '.join(CSV_SEPARATORS)}; by default, the service's.")
    ] = "",
    flow: Annotated[bool, Query(description="One document: pages joined, footnotes linked.")] = False,
    show_doubt: Annotated[bool, Query(description="Mark doubtful words and unread places.")] = False,
    user_agent: UserAgent = "",
) -> Response:
    """The text. PAGE holds one page to a file, so several pages come as a ZIP archive."""
    check_format(format)
    options = WriterOptions(csv_separator or service.settings.csv_separator, flow, show_doubt)
    lane = lanes.SCAN_DOWNLOADS if FORMATS[format].shows_scan(options) else lanes.TEXT_DOWNLOADS
    download = Download(record, format, page, options)
    return await lane(_rendered)(request, download, user_agent)


def _rendered(request: Request, download: Download, user_agent: str) -> Attachment:
    check_wanted(request)
    renderer: Renderer = request.app.state.renderer
    name, page = download.record.name, download.page
    suffix, media_type = (
        (".page.zip", "application/zip") if download.is_archive else FORMATS[download.format][:2]
    )
    stem = re.sub(r"(?<=.)\.[A-Za-z]\w{0,4}$", "", name) + (f".p{page:04}" if page else "")
    # Written out first: a failure must give an error, not half a file with a 200.
    with explaining_disk_faults(), ExitStack() as stack:
        path = Path(stack.enter_context(tempfile.NamedTemporaryFile(prefix="warraq-")).name)
        notices = renderer.render(download, path)
        response = Attachment(path, stack, stem + suffix, media_type, user_agent)
    response.add_notices(notice.removeprefix(f"{name}: ") for notice in notices)
    return response


@router.head("/{id}/original", include_in_schema=False)
@router.get("/{id}/original")
@lanes.ORIGINALS
def get_original(record: StoredDocument, service: Service, user_agent: UserAgent = "") -> Response:
    """The file as it was submitted."""
    with service.store.reading(record), ExitStack() as stack:
        path = stack.enter_context(service.store.original(record))
        return Attachment(path, stack, record.name, "application/octet-stream", user_agent, record.id)
