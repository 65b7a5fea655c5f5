"""/metrics and /healthz alone, for workers and other parts that run without the HTTP API."""

import uvicorn
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.common import metrics
from warraq.service.api.guard import Guard
from warraq.service.settings import Settings
from warraq.workers.queues import heartbeat


def run_exporter(settings: Settings) -> None:
    def scrape(_: Request) -> Response:
        return Response(generate_latest(metrics.all_processes()), media_type=CONTENT_TYPE_LATEST)

    def health(_: Request) -> Response:
        workers = heartbeat.living()
        return JSONResponse(workers, 200 if all(workers.values()) else 503)

    routes = [Route("/metrics", scrape), Route("/healthz", health)]
    app = Guard(Starlette(routes=routes), settings.token, settings.read_token)
    uvicorn.run(app, host=settings.host, port=settings.metrics_port, log_config=None)
