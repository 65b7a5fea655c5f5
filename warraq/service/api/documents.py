"""Submitting, listing, steering and deleting documents."""

import time
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, Body, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from warraq.common.errors import ServiceError, SettingError, WarraqError
from warraq.common.options import Options
from warraq.common.store import keys
from warraq.common.store.documents import now
from warraq.common.store.records import Priority, Record, Status
from warraq.service.api import lanes, upload
from warraq.service.api.context import Service, StoredDocument
from warraq.service.intake import Intake, count_refusal
from warraq.service.search.terms import contains, loosely
from warraq.service.status import OPERATOR_OPTIONS, DocumentStatus, pause_after
from warraq.service.submission import LONGEST_NAME, Submission, parse_metadata, plain_name

router = APIRouter(prefix="/v1/documents", tags=["documents"])

DUPLICATE = "Warraq-Duplicate"
LONGEST_WAIT = 3600
LONGEST_SEARCH = 2000
"""A listing by status or name returns after so many documents, with a cursor, however few it found."""

_OPTIONS = {option.name: option for option in fields(Options) if option.name not in OPERATOR_OPTIONS}
_PARAMETERS = ("name", "priority", "sender", "metadata", "wait")
_BINARY = {"type": "string", "format": "binary"}

Wait = Annotated[
    float, Query(ge=0, le=LONGEST_WAIT, description="Answer when it is finished, or after this many seconds.")
]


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


@router.post(
    "",
    status_code=202,
    openapi_extra=_described_upload(),
    responses={200: {"model": DocumentStatus, "description": "It finished within `wait`."}},
)
async def submit(
    request: Request,
    response: Response,
    service: Service,
    name: str = "",
    priority: Priority = "normal",
    sender: Annotated[str, Query(description="Senders take turns. By default, the client's address.")] = "",
    metadata: Annotated[str, Query(description="A flat JSON object that stays with the document.")] = "",
    wait: Wait = 0,
) -> DocumentStatus:
    """Store a scan and queue it. The same bytes with the same options and metadata give the same document."""
    given = {k.replace("-", "_"): v for k, v in request.query_params.items() if k not in _PARAMETERS}
    if unknown := sorted(given.keys() - _OPTIONS):
        raise SettingError(
            f"{unknown[0][:40]!r} is not a parameter; use {', '.join([*_PARAMETERS, *_OPTIONS])}"
        )
    sender = sender or (request.client.host if request.client else "")
    submission = Submission(name, given, priority, sender, parse_metadata(metadata))
    try:
        await run_in_threadpool(service.store.check)
        with service.store.blobs.spool() as spooled:
            stated = await upload.receive(request, spooled, service)
            submission = replace(submission, name=plain_name(name or stated or ""))
            received = now()
            record = await lanes.UPLOADS(service.accept)(spooled, submission, submission.name)
    except WarraqError as error:
        count_refusal(error)
        raise
    response.headers["Location"] = f"{router.prefix}/{record.id}"
    if record.created < received:
        response.headers[DUPLICATE] = "true"
    record = await _awaited(request, service, record, wait)
    response.status_code = 200 if wait and record.is_finished else 202
    return DocumentStatus.of(record)


async def _awaited(request: Request, service: Intake, record: Record, seconds: float) -> Record:
    """No thread is held meanwhile, so many clients can wait."""
    started = time.monotonic()
    while not record.is_finished and (waited := time.monotonic() - started) < seconds:
        if request.app.state.stopping() or await request.is_disconnected():
            break
        await anyio.sleep(min(pause_after(waited), seconds - waited))
        with suppress(ServiceError):  # The document is safe, and its last known status is still true.
            record = await run_in_threadpool(service.store.get, record.id)
        if record.is_finished:
            service.on_change(record.id, 0)  # The caller may search for it at once.
    return record


@dataclass(frozen=True)
class Listing:
    documents: list[DocumentStatus]
    next: str | None


@router.get("")
@lanes.LISTINGS
def list_documents(
    service: Service,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
    cursor: Annotated[str, Query(pattern=r"^[0-9a-f.-]{0,80}$", description="An answer's `next`.")] = "",
    status: Status | None = None,
    name: Annotated[str, Query(max_length=LONGEST_NAME, description="A part of the name.")] = "",
    since: Annotated[datetime | None, Query(description="Submitted at or after this time.")] = None,
    before: Annotated[datetime | None, Query(description="Submitted before this time.")] = None,
) -> Listing:
    """Documents from the newest. There are more for as long as `next` is not null."""
    found: list[DocumentStatus] = []
    cursor = max(cursor, keys.cursor_before(_microseconds(before)) if before else "")
    for seen, (place, record) in enumerate(service.store.newest(cursor)):
        if since and record.created < _microseconds(since):
            break
        if len(found) == limit or seen == LONGEST_SEARCH:
            return Listing(found, cursor)
        if status in (None, record.status) and contains(loosely(record.name), loosely(name)):
            found.append(DocumentStatus.of(record))
        cursor = place
    return Listing(found, None)


def _microseconds(moment: datetime) -> int:
    """A time without a zone is in UTC."""
    elapsed = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.fromtimestamp(0, UTC)
    return elapsed // timedelta(microseconds=1)


@router.get("/{id}")
async def get_status(
    request: Request, record: StoredDocument, service: Service, wait: Wait = 0
) -> DocumentStatus:
    """A document's state, progress, quality and failures."""
    return DocumentStatus.of(await _awaited(request, service, record, wait))


@router.patch("/{id}")
def set_priority(
    id: str, service: Service, priority: Annotated[Priority, Body(embed=True)]
) -> DocumentStatus:
    """Change an unfinished document's priority."""
    return DocumentStatus.of(service.set_priority(id, priority))


@router.post("/{id}/cancel")
def cancel(id: str, service: Service) -> DocumentStatus:
    """Stop reading a document. The pages read so far stay, the others fail, and a retry reads those."""
    return DocumentStatus.of(service.cancel(id))


@router.post("/{id}/retry", status_code=202)
def retry(id: str, service: Service, everything: bool = False) -> DocumentStatus:
    """Read a finished document's failed pages again, or all of its pages. An unfinished one just goes on."""
    return DocumentStatus.of(service.retry(id, everything))


@router.delete("/{id}", status_code=204)
def delete(id: str, service: Service) -> None:
    """Remove a document with its original, results and edits, and stop any work on it."""
    service.delete(id)
