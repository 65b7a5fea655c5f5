"""Submitting, listing, retrying and deleting documents."""

from dataclasses import dataclass, fields, replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from warraq.common.errors import SettingError, WarraqError
from warraq.common.options import Options
from warraq.common.store.records import Priority, Status
from warraq.service.api import upload
from warraq.service.api.context import Service, StoredDocument
from warraq.service.intake import count_refusal, plain_name
from warraq.service.status import OPERATOR_OPTIONS, DocumentStatus

router = APIRouter(prefix="/v1/documents", tags=["documents"])

LONGEST_SEARCH = 2000
"""A listing by status returns after so many documents, with a cursor, even if it has found too few."""

_OPTIONS = {option.name: option for option in fields(Options) if option.name not in OPERATOR_OPTIONS}
_BINARY = {"type": "string", "format": "binary"}


def _described_upload() -> dict[str, Any]:
    form = {"type": "object", "required": ["file"], "properties": {"file": _BINARY}}
    parameters = [
        {
            "name": name,
            "in": "query",
            "description": option.metadata["help"],
            "schema": {"type": "string"}
            | (
                {}
                if option.metadata["many"] or not option.metadata["choices"]
                else {"enum": option.metadata["choices"]}
            ),
        }
        for name, option in _OPTIONS.items()
    ]
    content = {"application/octet-stream": {"schema": _BINARY}, "multipart/form-data": {"schema": form}}
    return {"parameters": parameters, "requestBody": {"required": True, "content": content}}


@router.post("", status_code=202, openapi_extra=_described_upload())
async def submit(
    request: Request,
    response: Response,
    service: Service,
    name: str = "",
    priority: Priority = "normal",
    sender: Annotated[str, Query(description="Senders take turns. By default, the client's address.")] = "",
) -> DocumentStatus:
    """Store a scan and queue it. The same bytes with the same options give the same document."""
    parameters = request.query_params.items()
    given: dict[str, Any] = {
        k.replace("-", "_"): v for k, v in parameters if k not in ("name", "priority", "sender")
    }
    if unknown := sorted(given.keys() - _OPTIONS):
        raise SettingError(
            f"{unknown[0][:40]!r} is not a parameter; use name, priority, sender, {', '.join(_OPTIONS)}"
        )
    options = replace(service.settings.options, **given)
    sender = sender or (request.client.host if request.client else "")
    try:
        await run_in_threadpool(service.store.check)
        with service.store.blobs.spool() as spooled:
            stated = await upload.receive(request, spooled, service)
            record = await run_in_threadpool(
                service.accept, spooled, plain_name(name or stated or ""), options, priority, sender
            )
    except WarraqError as error:
        count_refusal(error)
        raise
    response.headers["Location"] = f"{router.prefix}/{record.id}"
    return DocumentStatus.of(record)


@dataclass(frozen=True)
class Listing:
    documents: list[DocumentStatus]
    next: str | None


@router.get("")
def list_documents(
    service: Service,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
    cursor: Annotated[str, Query(pattern=r"^[0-9a-f.-]{0,80}$", description="An answer's `next`.")] = "",
    status: Status | None = None,
) -> Listing:
    """Documents from the newest. There are more for as long as `next` is not null."""
    found: list[DocumentStatus] = []
    for seen, (place, record) in enumerate(service.store.newest(cursor)):
        if len(found) == limit or seen == LONGEST_SEARCH:
            return Listing(found, cursor)
        if status in (None, record.status):
            found.append(DocumentStatus.of(record))
        cursor = place
    return Listing(found, None)


@router.get("/{id}")
def get_status(record: StoredDocument) -> DocumentStatus:
    """A document's state, progress, quality and failures."""
    return DocumentStatus.of(record)


@router.post("/{id}/retry", status_code=202)
def retry(id: str, service: Service, everything: bool = False) -> DocumentStatus:
    """Read a finished document's failed pages again, or all of its pages. An unfinished one just goes on."""
    return DocumentStatus.of(service.retry(id, everything))


@router.delete("/{id}", status_code=204)
def delete(id: str, service: Service) -> None:
    """Remove a document with its original, results and edits, and stop any work on it."""
    service.delete(id)
