"""The routes put together, and every failure as a status with one line: {"error": "..."}."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from importlib.metadata import version

import uvicorn
from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from warraq.common.errors import InputError, ServiceError, SettingError, WarraqError, one_line
from warraq.common.store.errors import ConflictError, NotFoundError, StoreFullError
from warraq.review import routes as review
from warraq.service.api import documents, downloads, events, lanes, search, system
from warraq.service.api.guard import Guard
from warraq.service.intake import RETRY_AFTER, BacklogError, Intake, TooLargeError
from warraq.service.rendering import Renderer
from warraq.service.search.indexer import Indexer
from warraq.workers.processes import Pool

log = logging.getLogger(__name__)

STATUSES: dict[type[WarraqError], int] = {
    SettingError: 400,
    NotFoundError: 404,
    ConflictError: 409,
    TooLargeError: 413,
    InputError: 422,
    BacklogError: 429,
    ServiceError: 503,
    StoreFullError: 507,
    WarraqError: 500,
}


@dataclass(frozen=True)
class Problem:
    error: str


def create_app(intake: Intake, renderers: Pool | None = None) -> FastAPI:
    """With `renderers`, downloads are made in other processes."""
    indexer = Indexer(intake.store, intake.redis_state, intake.settings.index_folder)
    intake.on_change = indexer.notice

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with indexer.running():
            yield

    app = FastAPI(
        lifespan=lifespan,
        title="Warraq",
        summary="OCR for printed Arabic",
        version=version("warraq"),
        # FastAPI's documentation pages load their scripts from other sites.
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        responses={"default": {"model": Problem, "description": "The cause and the remedy, in one line."}},
    )
    app.state.intake, app.state.indexer, app.state.stopping = intake, indexer, lambda: False
    app.state.renderer = Renderer(intake.settings, intake.store, renderers)
    described_token = [Depends(HTTPBearer(auto_error=False))]  # Guard is what checks it.
    for router in (documents.router, downloads.router, events.router, search.router):
        app.include_router(router, dependencies=described_token)
    app.include_router(system.router)
    review.install(app)
    for kind in (WarraqError, RequestValidationError, HTTPException, ClientDisconnect):
        app.add_exception_handler(kind, _problem)
    app.add_middleware(Guard, token=intake.settings.token, read_token=intake.settings.read_token)
    return app


def run_api(intake: Intake) -> None:
    with Pool(lanes.SCAN_DOWNLOADS.width + lanes.TEXT_DOWNLOADS.width) as renderers:
        app, settings = create_app(intake, renderers), intake.settings
        server = uvicorn.Server(
            uvicorn.Config(app, settings.host, settings.port, log_config=None, timeout_graceful_shutdown=10)
        )
        app.state.stopping = lambda: server.should_exit
        server.run()


async def _problem(request: Request, error: Exception) -> JSONResponse:
    status, message, headers = 400, "the upload was cut off", {}
    if isinstance(error, WarraqError):
        status = next(STATUSES[kind] for kind in type(error).__mro__ if kind in STATUSES)
        message = str(error)
    elif isinstance(error, RequestValidationError):
        message = "; ".join(f"{problem['loc'][-1]}: {problem['msg']}" for problem in error.errors())
    elif isinstance(error, HTTPException):
        status, message, headers = error.status_code, error.detail, dict(error.headers or {})
    if status in (429, 503):
        headers["Retry-After"] = str(RETRY_AFTER)
    if status >= 500:
        log.error("%s", message, extra={"document": request.path_params.get("id")})
    return JSONResponse({"error": one_line(message)}, status, headers)
