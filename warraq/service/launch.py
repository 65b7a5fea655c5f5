"""Starting parts of the service: everything that can be wrong is checked first, and said in one line."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import msgspec

from warraq.common.errors import ServiceError, SettingError
from warraq.common.logs import log_as_json
from warraq.common.metrics import FOLDER_VARIABLE, PART_VARIABLE
from warraq.service import webhook
from warraq.service.own_store import check_present, publish_terms, with_own_store
from warraq.service.part import SETTINGS_VARIABLE
from warraq.service.private_redis import PrivateRedis, free_port
from warraq.service.settings import Settings, is_loopback
from warraq.service.supervisor import Child, supervise
from warraq.workers.queues import heartbeat
from warraq.workers.queues.messages import QUEUES
from warraq.workers.queues.redis_state import RedisDownError, RedisState

log = logging.getLogger(__name__)


def launch(settings: Settings, parts: Collection[str]) -> None:
    """Run the parts, each as a process of its own, until a signal says to stop."""
    asked = {"metrics": settings.metrics_port, "webhook": settings.webhook, "retention": settings.retain}
    parts = {*parts, *(part for part, setting in asked.items() if setting)}
    _check(settings, parts)
    settings = _connected(settings, parts)
    if "webhook" in parts:
        settings = replace(settings, webhook_secret=webhook.secret_for(settings))
    redis = PrivateRedis(settings) if "redis" in parts else None
    settings = replace(settings, redis=redis.url if redis else settings.find_redis())
    with tempfile.TemporaryDirectory(prefix="warraq-") as scratch:
        # What killed parts leave in TMPDIR goes with this folder; the metrics start from nothing each time.
        (metrics_folder := Path(scratch, "metrics")).mkdir()
        for queue in parts.intersection(QUEUES):
            heartbeat.expect(Path(scratch), queue)

        # Celery would take these over the settings that it is given.
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("CELERY_")}

        def child(name: str) -> Child:
            # Settings travel in the environment, since other users can read a command line.
            variables = {
                SETTINGS_VARIABLE: msgspec.json.encode(settings).decode(),
                PART_VARIABLE: name,
                FOLDER_VARIABLE: str(metrics_folder),
                "TMPDIR": scratch,
            }
            return Child(
                name, [sys.executable, "-P", "-m", "warraq.service.part", name], inherited | variables
            )

        if parts & {"api", "watch"} and "segment" in parts:
            models = child("check")
            if status := subprocess.run(models.command, env=models.environment, check=False).returncode:
                raise SystemExit(status)
        log_as_json("supervisor", settings.log_level)
        _announce(settings, parts)
        supervise(
            [
                [Child("redis", redis.command, folder=redis.folder)] if redis else [],
                [child(name) for name in sorted(parts - {"redis"})],
            ]
        )


def _check(settings: Settings, parts: set[str]) -> None:
    if parts & {"api", "metrics"}:
        settings.check_exposure()
    if "webhook" in parts:
        webhook.check_address(settings.webhook)
    if "api" in parts:
        free_port(settings.host, settings.port, "--port")
    if "metrics" in parts:
        free_port(settings.host, settings.metrics_port, "--metrics-port")
    if "watch" in parts:
        watched = Path(settings.watch).resolve()
        if not settings.watch or not watched.is_dir() or not os.access(watched, os.R_OK | os.W_OK):
            raise SettingError(
                f"--watch {settings.watch}: not a folder that this user may write in; create it"
            )
        if any(Path(place).resolve().is_relative_to(watched) for place in _local_places(settings)):
            raise SettingError(f"--watch {settings.watch} holds the service's own data; keep the two apart")


def _connected(settings: Settings, parts: set[str]) -> Settings:
    """The settings with the store's id. The service waits for a store that is away, and the API for Redis."""
    redis_state = None if "redis" in parts else RedisState(settings.find_redis())
    try:
        if redis_state:
            redis_state.check()
    except RedisDownError as error:
        if not parts & {"api", "watch"}:
            raise
        log.warning("%s", error)
        redis_state = None
    if not parts - {"redis", "ocr", "metrics"}:
        return settings
    store = (settings := with_own_store(settings)).open_store()
    if redis_state:
        redis_state.check(store)
    try:
        check_present(settings, store)
    except ServiceError as error:
        log.error("%s", error)
    if parts & {"api", "watch"}:
        publish_terms(settings, store)
    if parts & {"api", "webhook"}:
        with suppress(ServiceError):
            webhook.subscribe(store, "webhook" in parts)
    return settings


def _local_places(settings: Settings) -> list[str]:
    return [
        place
        for place in (str(settings.folder), str(settings.index_folder), settings.store_location)
        if "://" not in place
    ]


def _announce(settings: Settings, parts: set[str]) -> None:
    address = urlsplit(settings.redis)
    if not address.password and not is_loopback(address.hostname or ""):
        log.warning("Redis has no password, so whoever reaches it can read the scans; set `requirepass`")
    if "api" in parts:
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        log.info(
            "serving at http://%s:%d, with the store in %s", host, settings.port, settings.store_location
        )
