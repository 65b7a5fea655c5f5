import os
import shutil
import socket
import threading
from contextlib import contextmanager

import pytest
import uvicorn
from fastapi.testclient import TestClient
from playwright.sync_api import expect, sync_playwright

from ops.harness import wait_for
from tests.review.pages import add_document
from warraq.common.store import keys
from warraq.common.store.documents import Store
from warraq.service.api.app import create_app
from warraq.service.intake import Intake
from warraq.service.results import load_page
from warraq.service.settings import Settings
from warraq.workers.queues.redis_state import RedisState

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE = 120_000


@pytest.fixture(scope="package")
def intake(tmp_path_factory):
    """Reviewing needs only the store, so Redis's port is one of ours on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        redis = f"redis://127.0.0.1:{reserved.getsockname()[1]}/0"
        settings = Settings(data=str(tmp_path_factory.mktemp("review")), redis=redis, reserve=0)
        yield Intake(settings, Store(settings.store_location), RedisState(redis))


@pytest.fixture
def store(intake):
    yield intake.store
    intake.store.blobs.delete(keys.COLLECTION)
    for _, record in list(intake.store.newest()):
        intake.store.delete(record.id)


@pytest.fixture(scope="package")
def app(intake):
    return create_app(intake)


@pytest.fixture
def http(app):
    return TestClient(app, base_url="http://127.0.0.1")


@contextmanager
def serving(app):
    server = uvicorn.Server(uvicorn.Config(app, log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        wait_for(lambda: server.started, "the API")
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        finally:
            server.should_exit = True
            thread.join(60)


@pytest.fixture(scope="package")
def site(app):
    with serving(app) as address:
        yield address


@pytest.fixture(scope="package")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "these tests need Chromium: install it, or set CHROMIUM to its path"
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield chromium.new_context(viewport={"width": 1366, "height": 720}, locale="en-GB")
        chromium.close()


@pytest.fixture(scope="package")
def window(browser):
    """One for all tests, since opening it costs more than most of them."""
    browser.set_default_timeout(PATIENCE)
    return browser.new_page()


@pytest.fixture
def tab(window):
    """Fails the test on any script error, breach of the content policy, or request to another site."""
    problems = []
    listeners = {
        "pageerror": lambda error: problems.append(error.stack or error.message),
        "console": lambda line: "Content Security Policy" in line.text and problems.append(line.text),
        "request": lambda sent: sent.url.startswith("http://127.0.0.1:") or problems.append(sent.url),
        "dialog": lambda dialog: dialog.accept(),
    }
    for event, listener in listeners.items():
        window.on(event, listener)
    yield window
    window.unroute_all()
    window.evaluate("localStorage.clear(), sessionStorage.clear()")
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    assert not problems


@pytest.fixture
def phone(tab):
    tab.set_viewport_size({"width": 390, "height": 760})
    yield tab
    tab.set_viewport_size({"width": 1366, "height": 720})


@pytest.fixture
def opened(tab, site, store):
    def open_document(*pages):
        record = add_document(store, *pages, name="opened.tif")
        if tab.url.startswith(site):
            tab.goto(f"{site}#/")
            expect(tab.locator(".library")).to_be_visible()
        tab.goto(f"{site}#/{record.id}")
        expect(tab.locator("#text")).to_be_focused()
        return record

    return open_document


@pytest.fixture
def saved(tab, store):
    def saved_lines(record):
        expect(tab.locator("#saving")).to_have_text("Saved")
        return [line.text for line in load_page(store, record, 1).lines()]

    return saved_lines
