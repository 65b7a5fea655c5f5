"""A document's result in every format, and its original."""

import hashlib
import re
import tempfile
import zipfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated, BinaryIO, cast
from urllib.parse import quote

from fastapi import APIRouter, Header, Query, Response
from fastapi.responses import FileResponse
from starlette.types import Receive, Scope, Send

from warraq.common.errors import OutputError
from warraq.common.formats import FORMATS, check_format, write
from warraq.common.formats.contents import Contents
from warraq.service.api.context import Service, StoredDocument
from warraq.service.results import contents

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

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._held:
            await super().__call__(scope, receive, send)


@router.head("/{id}/result", include_in_schema=False)
@router.get("/{id}/result")
def get_result(
    record: StoredDocument,
    service: Service,
    format: Annotated[str, Query(json_schema_extra={"enum": [*FORMATS]})] = "txt",
    page: Annotated[int | None, Query(ge=1, description="One page, as soon as it is finished.")] = None,
    user_agent: UserAgent = "",
) -> Response:
    """The text. PAGE holds one page to a file, so several pages come as a ZIP archive."""
    check_format(format)
    suffix, media_type = FORMATS[format][:2]
    stem = re.sub(r"(?<=.)\.[A-Za-z]\w{0,4}$", "", record.name) + (f".p{page:04}" if page else "")
    # Written out first: a failure must give an error, not half a file with a 200.
    with ExitStack() as stack, contents(service.store, record, format, page) as found:
        try:
            file = stack.enter_context(tempfile.NamedTemporaryFile(prefix="warraq-"))
            if format == "page" and len(found.pages) > 1:
                suffix, media_type = ".page.zip", "application/zip"
                _write_archive(found, cast(BinaryIO, file.file))
            else:
                write(found, format, cast(BinaryIO, file.file))
            file.flush()
        except OSError as error:
            raise OutputError(
                f"the download cannot be made: {error.strerror}; check TMPDIR's disk"
            ) from error
        response = Attachment(Path(file.name), stack, stem + suffix, media_type, user_agent)
    for notice in found.notices:
        response.headers.append(NOTICE, quote(notice.removeprefix(f"{record.name}: "), safe=" ,;/'"))
    return response


@router.head("/{id}/original", include_in_schema=False)
@router.get("/{id}/original")
def get_original(record: StoredDocument, service: Service, user_agent: UserAgent = "") -> Response:
    """The file as it was submitted."""
    with ExitStack() as stack:
        path = stack.enter_context(service.store.original(record))
        return Attachment(path, stack, record.name, "application/octet-stream", user_agent, record.id)


def _write_archive(found: Contents, file: BinaryIO) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for page in found.pages:
            with archive.open(f"p{page.number:04}{FORMATS['page'].suffix}", "w") as member:
                write(replace(found, pages=[page]), "page", cast(BinaryIO, member))
