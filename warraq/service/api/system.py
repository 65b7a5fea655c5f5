"""Health, metrics, and a browser's session."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from redis import RedisError

from warraq.common import metrics
from warraq.common.errors import ServiceError
from warraq.service.api import lanes
from warraq.service.api.context import Service
from warraq.service.api.guard import COOKIE, SESSION, holds, session_for
from warraq.service.levels import Levels
from warraq.workers.queues.messages import QUEUES

router = APIRouter(tags=["system"])


@router.get("/healthz")
async def get_health() -> dict[str, str]:
    """This process answers."""
    return {"status": "ok"}


@router.get("/readyz")
@lanes.PROBES
def get_readiness(service: Service) -> JSONResponse:
    """200 if a page sent now would be stored and read; otherwise 503, with what is missing."""
    checks = dict.fromkeys(("store", "redis", "sweeper", *QUEUES), False)
    with suppress(ServiceError):
        service.check_room(0)
        checks["store"] = True
    with suppress(RedisError):
        checks |= {"sweeper": service.redis_state.has_sweeper(), "redis": True}
        checks |= {queue: count > 0 for queue, count in service.redis_state.worker_processes().items()}
    return JSONResponse(checks, 200 if all(checks.values()) else 503)


@router.get("/metrics", response_class=Response)
@lanes.PROBES
def get_metrics(service: Service) -> Response:
    """Prometheus metrics of the processes that were started with this one, and the service's levels."""
    registry = metrics.all_processes()
    registry.register(Levels(service.store, service.redis_state))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


@router.post(SESSION, status_code=204)
async def start_session(request: Request, response: Response, service: Service) -> None:
    """Trade the token for a cookie, because a browser's images, links and event streams cannot send it."""
    settings = service.settings
    if token := settings.token if holds(request, settings.token) else settings.read_token:
        over_tls = request.headers.get("origin", str(request.url)).startswith("https:")
        response.set_cookie(COOKIE, session_for(token), secure=over_tls, httponly=True, samesite="strict")


@router.delete(SESSION, status_code=204)
async def end_session(response: Response) -> None:
    """Make the browser forget the cookie."""
    response.delete_cookie(COOKIE, httponly=True, samesite="strict")
