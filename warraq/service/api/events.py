"""Finished pages and documents as server-sent events."""

import json
import time
from collections.abc import AsyncIterator
from typing import Annotated, Any

import anyio
import redis.asyncio
from fastapi import APIRouter, Header, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from warraq.common.errors import ServiceError
from warraq.service.api.context import Service
from warraq.service.intake import Intake
from warraq.workers.queues.redis_state import EVENTS, TIMEOUT

router = APIRouter(tags=["documents"])

LOOK_UP_SECONDS, KEEP_ALIVE_SECONDS = 1, 15


@router.get("/v1/events", response_class=StreamingResponse)
async def get_events(
    request: Request,
    service: Service,
    document: Annotated[str | None, Query(description="Only this document's events.")] = None,
    last_event_id: Annotated[str | None, Header(pattern=r"^\d{1,18}-\d{1,18}$")] = None,
) -> StreamingResponse:
    """A `page` event for each finished page and a `document` event for each finished document.

    The stream of one document ends with its `document` event, which a finished one gives at once, or with a
    `deleted` event.
    """
    if document is not None:
        await run_in_threadpool(service.store.get, document)
    await run_in_threadpool(service.redis_state.check)
    events = _events(request, service, document, last_event_id)
    return StreamingResponse(events, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})


async def _events(
    request: Request, service: Intake, document: str | None, last: str | None
) -> AsyncIterator[str]:
    client: Any = redis.asyncio.from_url(
        service.redis_state.url, decode_responses=True, socket_timeout=TIMEOUT, protocol=2
    )
    try:
        last = last or next((place for place, _ in await client.xrevrange(EVENTS, count=1)), "0-0")
        # The id lets a client that is cut off before any event resume from here.
        yield f"retry: 2000\nid: {last}\n\n"
        look_up_at, keep_alive_at = 0.0, time.monotonic() + KEEP_ALIVE_SECONDS
        while not request.app.state.stopping():
            ending = None
            # Asked before the events are, so that none that came before the end is passed over.
            if document and time.monotonic() >= look_up_at:
                ending = await run_in_threadpool(_last_event, service, document)
                look_up_at = time.monotonic() + LOOK_UP_SECONDS
            for _, entries in await client.xread(
                {EVENTS: last}, block=None if ending else 1000 * LOOK_UP_SECONDS
            ):
                for last, event in entries:
                    if document in (None, json.loads(event["data"])["id"]):
                        yield f"id: {last}\nevent: {event['kind']}\ndata: {event['data']}\n\n"
                        if document and event["kind"] == "document":
                            return
            if ending:
                yield ending
                return
            if time.monotonic() >= keep_alive_at:
                keep_alive_at = time.monotonic() + KEEP_ALIVE_SECONDS
                yield ":\n\n"
    except redis.RedisError:
        yield ": Redis went away; connect again\n\n"
    except ServiceError:
        yield ": the store went away; connect again\n\n"
    finally:
        with anyio.CancelScope(shield=True):
            await client.aclose()


def _last_event(service: Intake, document: str) -> str | None:
    """From the store, since Redis may lose an event and is not told of every deletion."""
    if (record := service.store.find(document)) is None:
        return f"event: deleted\ndata: {json.dumps({'id': document})}\n\n"
    outcome = {"id": record.id, "status": record.status}
    return f"event: document\ndata: {json.dumps(outcome)}\n\n" if record.is_finished else None
