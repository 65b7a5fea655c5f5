"""A document's result in every format, and its original."""

import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Annotated, BinaryIO, cast
from urllib.parse import quote

from fastapi import APIRouter, Header, Query
from fastapi.responses import StreamingResponse

from warraq.common.errors import OutputError
from warraq.common.formats import FORMATS, check_format, write
from warraq.common.formats.contents import Contents
from warraq.service.api.context import Service, StoredDocument
from warraq.service.results import contents

router = APIRouter(prefix="/v1/documents", tags=["downloads"], default_response_class=StreamingResponse)

CHUNK = 1 << 20

UserAgent = Annotated[str, Header(include_in_schema=False)]


@router.get("/{id}/result")
def get_result(
    record: StoredDocument,
    service: Service,
    format: Annotated[str, Query(json_schema_extra={"enum": [*FORMATS]})] = "txt",
    page: Annotated[int | None, Query(ge=1, description="One page, as soon as it is finished.")] = None,
    user_agent: UserAgent = "",
) -> StreamingResponse:
    """The text. PAGE holds one page to a file, so several pages come as a ZIP archive."""
    check_format(format)
    suffix, media_type = FORMATS[format][:2]
    stem = re.sub(r"(?<=.)\.[A-Za-z]\w{0,4}$", "", record.name) + (f".p{page:04}" if page else "")
    # Written out first: a failure must give an error, not half a file with a 200.
    with ExitStack() as stack, contents(service.store, record, format, page) as found:
        file = cast(BinaryIO, stack.enter_context(tempfile.SpooledTemporaryFile(CHUNK)))
        try:
            if format == "page" and len(found.pages) > 1:
                suffix, media_type = ".page.zip", "application/zip"
                _write_archive(found, file)
            else:
                write(found, format, file)
        except OSError as error:
            raise OutputError(
                f"the download cannot be made: {error.strerror}; check TMPDIR's disk"
            ) from error
        stack.pop_all()
    response = attachment(file, stem + suffix, media_type, user_agent)
    for notice in found.notices:
        response.headers.append("Warraq-Notice", quote(notice.removeprefix(f"{record.name}: "), safe=" ,;/'"))
    return response


@router.get("/{id}/original")
def get_original(record: StoredDocument, service: Service, user_agent: UserAgent = "") -> StreamingResponse:
    """The file as it was submitted."""
    with service.store.original(record) as path:
        return attachment(path.open("rb"), record.name, "application/octet-stream", user_agent)


def _write_archive(found: Contents, file: BinaryIO) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for page in found.pages:
            with archive.open(f"p{page.number:04}{FORMATS['page'].suffix}", "w") as member:
                write(replace(found, pages=[page]), "page", cast(BinaryIO, member))


def attachment(file: BinaryIO, name: str, media_type: str, user_agent: str = "") -> StreamingResponse:
    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            while chunk := file.read(CHUNK):
                yield chunk

    # curl -J reads only the plain name, and takes its bytes as they come. Other clients may refuse them.
    flags = re.UNICODE if user_agent.startswith("curl/") else re.ASCII
    plain = re.sub(r"[^\w.-]+|^\.", "_", name, flags=flags).encode().decode("latin-1")
    headers = {
        "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}",
        "Content-Length": str(file.seek(0, 2)),
    }
    return StreamingResponse(chunks(), media_type=media_type, headers=headers)
