"""Downloads in a crowd, in other processes, and while their document is deleted."""

import csv
import errno
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import httpx
import pytest
from fastapi.testclient import TestClient

from ops.harness import PATIENCE, wait_for
from tests.formats import test_pdf_excerpt as excerpts
from tests.formats.scans import saved
from tests.review.pages import add_document, finish_with, page_of, table_page
from tests.review.test_routes import check
from tests.service.support import scan
from warraq.service import rendering
from warraq.service.api import downloads, lanes
from warraq.service.api.app import create_app
from warraq.service.api.guard import Guard
from warraq.service.client import Client
from warraq.service.intake import Intake
from warraq.service.submission import Submission
from warraq.service.watcher import Watcher
from warraq.workers.processes import Pool

CROWD = 50


@pytest.fixture
def book(intake):
    return add_document(
        intake.store, page_of("الفصل الأول"), page_of("الفصل الثاني", number=2), name="book.tif"
    )


@pytest.fixture
def gate(site):
    yield (gate := threading.Event())
    gate.set()


@pytest.fixture
def arrivals(monkeypatch):
    """The paths of the requests that have reached the API."""
    paths, refusal = [], Guard._refusal
    monkeypatch.setattr(Guard, "_refusal", lambda *given: paths.append(given[1].url.path) or refusal(*given))
    return paths


def hold(monkeypatch, gate, owner, name, applies=lambda *_: True):
    """Make a function wait for the gate. Gives the list of the calls that came to it."""
    work, held = getattr(owner, name), []

    def waiting(*given):
        if applies(*given):
            held.append(given)
            gate.wait()
        return work(*given)

    monkeypatch.setattr(owner, name, waiting)
    return held


@pytest.mark.parametrize("kind", ["docx", "export", "thumbnail", "upload"])
def test_a_crowd_of_slow_requests_holds_up_no_other_kind(site, http, book, gate, arrivals, monkeypatch, kind):
    check(http, f"/review/{book.id}/pages/1")
    method, path, content = {
        "docx": ("GET", f"/v1/documents/{book.id}/result?format=docx", None),
        "export": ("GET", "/v1/checked", None),
        "thumbnail": ("GET", f"/review/{book.id}/pages/1/thumbnail", None),
        "upload": ("POST", "/v1/documents", scan()),
    }[kind]
    if kind == "docx":
        held = hold(monkeypatch, gate, rendering, "write", lambda _, format, __: format == "docx")
    else:
        held = hold(monkeypatch, gate, Intake, "parse")
    arrivals.clear()
    with (
        httpx.Client(base_url=site, timeout=PATIENCE, trust_env=False) as client,
        ThreadPoolExecutor(CROWD) as pool,
    ):
        try:
            crowd = [pool.submit(client.request, method, path, content=content) for _ in range(CROWD)]
            wait_for(lambda: held and len(arrivals) == CROWD, "the crowd")
            assert client.get("/readyz").json()["store"] is True
            assert "warraq_store_up 1.0" in client.get("/metrics").text
            assert [entry["id"] for entry in client.get("/v1/documents").json()["documents"]] == [book.id]
            assert client.get(f"/v1/documents/{book.id}/result?page=2").text == "الفصل الثاني\n"
            assert not any(request.done() for request in crowd)
        finally:
            gate.set()
        assert all(request.result().is_success for request in crowd)


def test_a_download_that_was_given_up_while_it_waited_is_not_made(site, book, gate, arrivals, monkeypatch):
    held, width = hold(monkeypatch, gate, rendering, "write"), lanes.TEXT_DOWNLOADS.width
    url, turns = httpx.URL(f"{site}/v1/documents/{book.id}/result"), []
    check_wanted = downloads.check_wanted

    def noting(request):
        try:
            check_wanted(request)
        except downloads.ClientDisconnect:
            turns.append("given up")
            raise

    monkeypatch.setattr(downloads, "check_wanted", noting)
    with httpx.Client(timeout=PATIENCE, trust_env=False) as client, ThreadPoolExecutor(width) as pool:
        try:
            for _ in range(width):
                pool.submit(client.get, url)
            wait_for(lambda: len(held) == width, "a full lane")
            with socket.create_connection((url.host, url.port)) as impatient:
                impatient.sendall(f"GET {url.path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
                wait_for(lambda: len(arrivals) > width, "the request")
                impatient.shutdown(socket.SHUT_WR)
                assert impatient.recv(1) == b""
        finally:
            gate.set()
    wait_for(lambda: turns or len(held) > width, "its turn")
    assert len(held) == width


def test_other_processes_make_the_same_files_and_refusals(intake, http, book, monkeypatch):
    url = f"/v1/documents/{book.id}/result"
    asked = [{"format": "docx"}, {"format": "page", "page": 2}, {"format": "csv"}, {"page": 3}]

    def answers(client):
        return [(answer.status_code, answer.content) for answer in (client.get(url, params=p) for p in asked)]

    expected = answers(http)
    assert [status for status, _ in expected] == [200, 200, 422, 404]
    monkeypatch.delattr(rendering, "write")
    with Pool(1) as renderers:
        assert answers(TestClient(create_app(intake, renderers), base_url="http://127.0.0.1")) == expected


@pytest.mark.parametrize(
    ("format", "last_page"), [("txt", 1), ("txt", 2), ("pdf", 1), ("pdfa", 1), ("docx", 1)]
)
def test_deleting_during_a_download_says_so(http, intake, book, monkeypatch, format, last_page):
    edits = intake.store.edits

    def deleting(record, number):
        if number == last_page and intake.store.find(book.id):
            intake.delete(book.id)
        return edits(record, number)

    monkeypatch.setattr(intake.store, "edits", deleting)
    answer = http.get(f"/v1/documents/{book.id}/result", params={"format": format})
    assert (answer.status_code, "book.tif was deleted" in answer.json()["error"]) == (404, True)


@pytest.mark.parametrize(
    ("path", "owner", "name"),
    [
        ("/v1/documents/{}/result?format=pdf", rendering, "write"),
        ("/v1/documents/{}/original", downloads, "quote"),
        ("/review/{}/pages/1/thumbnail", Intake, "parse"),
    ],
)
def test_deleting_just_before_the_original_is_opened_says_so(
    http, intake, book, monkeypatch, path, owner, name
):
    work = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **named: intake.delete(book.id) or work(*given, **named))
    answer = http.get(path.format(book.id))
    assert (answer.status_code, "book.tif was deleted" in answer.json()["error"]) == (404, True)


def test_deleting_just_before_the_original_is_sent_says_so(http, intake, book, monkeypatch):
    send = downloads.Attachment.__call__
    monkeypatch.setattr(
        downloads.Attachment, "__call__", lambda *given: intake.delete(book.id) or send(*given)
    )
    answer = http.get(f"/v1/documents/{book.id}/original")
    assert (answer.status_code, "was deleted" in answer.json()["error"]) == (404, True)


def test_a_full_temporary_folder_is_named(http, book, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(rendering, "write", no_room)
    answer = http.get(f"/v1/documents/{book.id}/result")
    assert (answer.status_code, "TMPDIR's disk is full" in answer.json()["error"]) == (507, True)


def test_one_page_as_a_pdf_holds_nothing_of_the_others(http, intake):
    content = saved(excerpts.book(excerpts.bookmarks, excerpts.links_and_actions))
    record = add_document(intake.store, page_of("علني"), page_of("سري", number=2), content=content)
    url = f"/v1/documents/{record.id}/result?format=pdf"
    whole, part = (excerpts.laid_bare(http.get(url + end).content) for end in ("", "&page=1"))
    assert (excerpts.SECRET in whole, excerpts.SECRET in part, excerpts.OWN in part) == (True, False, True)


def rows_of(data, separator):
    return list(csv.reader(data.decode("utf-8-sig").splitlines(), delimiter=separator))


TABLE = [["الصنف", "العدد"], ["ورق", "12"]]


def test_a_download_takes_the_csv_separator_or_else_the_services(http_with, intake):
    url = f"/v1/documents/{add_document(intake.store, table_page(*TABLE)).id}/result?format=csv"
    assert rows_of(http_with().get(url).content, ",") == TABLE
    http = http_with(csv_separator="semicolon")
    assert (
        rows_of(http.get(url).content, ";")
        == rows_of(http.get(f"{url}&csv_separator=tab").content, "\t")
        == TABLE
    )
    refused = http.get(f"{url}&csv_separator=colon")
    assert (refused.status_code, "choose from comma" in refused.json()["error"]) == (400, True)


def read_as(intake, page):
    record = intake.accept_file(scan(), Submission("a.png"))
    return finish_with(intake.store, record, [page])


@pytest.mark.parametrize("way", ["--url", "--redis"])
def test_submit_and_the_client_take_the_csv_separator(warraq, site, intake, tmp_path, way):
    record, place = read_as(intake, table_page(*TABLE)), site if way == "--url" else intake.redis_state.url
    (path := tmp_path / "a.png").write_bytes(scan())
    command = ("submit", path, way, place, "-f", "csv", "--csv-separator")
    assert warraq(*command, "semicolon", "-o", tmp_path / "out")[0] == 0
    assert rows_of((tmp_path / "out" / "a.csv").read_bytes(), ";") == TABLE
    assert rows_of(warraq(*command, "tab", "--wait")[1].encode(), "\t") == TABLE
    assert warraq(*command, "colon")[0] == 2
    Client(**{way[2:]: place}).save(record.id, tmp_path / "b", "csv", csv_separator=";")
    assert rows_of((tmp_path / "b.csv").read_bytes(), ";") == TABLE


def test_a_watched_folder_takes_the_csv_separator(intake_with, tmp_path):
    (tray := tmp_path / "tray").mkdir()
    (tray / "a.png").write_bytes(scan())
    intake = intake_with(watch=str(tray), formats=("csv",), csv_separator="semicolon")
    read_as(intake, table_page(*TABLE))
    watcher = Watcher(intake)
    for second in (0, 10, 20):
        watcher.look(second)
    assert rows_of((tray / "done" / "a.png.csv").read_bytes(), ";") == TABLE


def test_a_pages_warnings_are_in_the_status_and_said_by_submit(warraq, site, http, intake, tmp_path):
    record = read_as(intake, replace(page_of("نص"), warnings=("its tables were not found",)))
    status = http.get(f"/v1/documents/{record.id}").json()
    assert status["page_warnings"] == [{"page": 1, "warning": "its tables were not found"}]
    (path := tmp_path / "a.png").write_bytes(scan())
    said = "warraq: a.png, page 1: its tables were not found\n"
    assert warraq("submit", path, "--url", site, "--wait") == (0, "نص\n", said)
