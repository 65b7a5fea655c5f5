import socket
import sys
import threading
from contextlib import suppress
from dataclasses import replace

import pytest
import redis
import uvicorn
from fastapi.testclient import TestClient

from ops.harness import Process, unused_port, wait_for
from tests.service.support import Receiver
from warraq.cli import main
from warraq.common.store.documents import Store
from warraq.service import webhook
from warraq.service.api.app import create_app
from warraq.service.intake import Intake
from warraq.service.settings import Settings
from warraq.workers.queues.redis_state import RedisState


@pytest.fixture(scope="session")
def redis_server(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("redis"), unused_port()
    flags = ["--bind", "127.0.0.1", "--port", port, "--requirepass", "sesame", "--save", "", "--dir", folder]
    url = f"redis://:sesame@127.0.0.1:{port}/0"

    def answers():
        with suppress(redis.ConnectionError):
            return redis.Redis.from_url(url).ping()

    with Process(["redis-server", *flags], folder / "log"):
        wait_for(answers, "Redis")
        yield url


@pytest.fixture
def redis_url(redis_server):
    redis.Redis.from_url(redis_server).flushall()
    return redis_server


@pytest.fixture
def dead_port():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@pytest.fixture
def intake(tmp_path, redis_url):
    settings = Settings(data=str(tmp_path / "data"), redis=redis_url, reserve=0)
    return Intake(settings, Store(settings.store_location), RedisState(redis_url))


@pytest.fixture
def intake_with(intake):
    def changed(**changes):
        settings = replace(intake.settings, **changes)
        return Intake(settings, intake.store, RedisState(settings.redis))

    return changed


@pytest.fixture
def http_with(intake_with):
    return lambda **changes: TestClient(create_app(intake_with(**changes)), base_url="http://127.0.0.1")


@pytest.fixture
def http(http_with):
    return http_with()


@pytest.fixture
def receiver(intake):
    webhook.subscribe(intake.store, True)
    with Receiver() as server:
        yield server
        server.shutdown()


@pytest.fixture
def site(intake):
    """The address of the API on a real server, which streams and hears clients leave as TestClient cannot."""
    server = uvicorn.Server(uvicorn.Config(app := create_app(intake), log_config=None, lifespan="off"))
    app.state.stopping = lambda: server.should_exit
    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := threading.Thread(target=server.run, args=([listener],), daemon=True)).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        wait_for(lambda: server.started, "the API")
        server.should_exit = True
        thread.join(60)


@pytest.fixture
def warraq(monkeypatch, capsys, tmp_path):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["warraq", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    monkeypatch.setenv("WARRAQ_DATA", str(tmp_path / "data"))
    for name in ("REDIS", "STORE", "TOKEN"):
        monkeypatch.delenv(f"WARRAQ_{name}", raising=False)
    return run
