import errno
import io
import zipfile
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

import httpx
import pytest

from tests.service.support import crash, finish, page_of, scan
from warraq.common.errors import InputError
from warraq.common.formats import FORMATS, render
from warraq.common.options import Options
from warraq.service.intake import Intake
from warraq.service.results import load_document
from warraq.service.submission import Submission
from warraq.workers.processes import Pool

DOCUMENTS = "/v1/documents"
TOKEN = "0123456789abcdef"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def submit(http, content, **parameters):
    answer = http.post(DOCUMENTS, content=content, params=parameters)
    assert answer.status_code == 202, answer.text
    return answer.json()["id"]


def refusal(answer):
    assert "\n" not in answer.json()["error"]
    return answer.status_code


def test_a_raw_body_and_a_form_give_the_same_document(http, intake):
    answer = http.post(DOCUMENTS, files={"file": ("صفحة ١.png", scan())})
    assert (answer.status_code, answer.json()["status"], answer.json()["name"]) == (
        202,
        "queued",
        "صفحة ١.png",
    )
    assert submit(http, scan()) == answer.json()["id"] != submit(http, scan(), profile="fast")
    assert http.get(answer.headers["Location"] + "/original").content == scan()
    assert len(intake.store.tickets()) == 2


def test_results_come_singly_and_then_whole_in_every_format(http, intake):
    document = submit(http, scan(pages=2), name="سجل.tif")
    record, result = intake.store.get(document), f"{DOCUMENTS}/{document}/result"
    intake.store.save_result(record, page_of(2))
    assert http.get(result, params={"page": 2}).text == "كتاب قديم\n"
    assert [refusal(http.get(result, params=p)) for p in ({}, {"page": 1}, {"page": 3})] == [409, 409, 404]
    whole = load_document(intake.store, finish(intake.store, document))
    for format in ("txt", "json", "hocr"):
        assert http.get(result, params={"format": format}).content == render(whole, format)
    answers = {format: http.get(result, params={"format": format}) for format in FORMATS}
    refused = {format: answer for format, answer in answers.items() if answer.status_code != 200}
    assert {format: refusal(answer) for format, answer in refused.items()} == {"xlsx": 422, "csv": 422}
    assert "no table" in refused["csv"].json()["error"]
    assert answers["pdf"].content.startswith(b"%PDF")
    assert (
        unquote(answers["alto"].headers["Content-Disposition"])
        == "attachment; filename=\"_.alto.xml\"; filename*=UTF-8''سجل.alto.xml"
    )
    assert zipfile.ZipFile(io.BytesIO(answers["page"].content)).namelist() == [
        "p0001.page.xml",
        "p0002.page.xml",
    ]


def test_a_file_that_crashes_its_parser_is_refused_and_the_next_is_taken(intake):
    with Pool(1) as parsers:
        guarded = Intake(intake.settings, intake.store, intake.redis_state, parsers)
        with pytest.raises(InputError, match=r"a\.png: cannot be opened: the process crashed"):
            guarded.parse(crash, Path("a.png"), "a.png")
        assert guarded.accept_file(scan(pages=2), Submission("b.tif")).pages == 2


def test_listing_pages_through_progress_quality_and_failures(http, intake):
    ids = [submit(http, scan(shade, pages=2)) for shade in range(5)]
    finish(intake.store, ids[0], failing=[2])
    listed, cursor = [], ""
    while cursor is not None:
        answer = http.get(DOCUMENTS, params={"limit": 2, "cursor": cursor}).json()
        listed, cursor = listed + answer["documents"], answer["next"]
    assert [document["id"] for document in listed] == ids[::-1]
    [done] = http.get(DOCUMENTS, params={"status": "done"}).json()["documents"]
    assert (done["pages_finished"], done["words"], done["confidence"]) == (2, 2, 0.5)
    assert done["failures"] == [{"page": 2, "cause": "torn"}]


def test_retry_and_delete(http, intake):
    document = submit(http, scan())
    path = f"{DOCUMENTS}/{document}"
    finish(intake.store, document, failing=[1])
    assert (http.get(path).json()["status"], http.get(path).json()["error"]) == ("failed", "torn")
    assert http.post(f"{path}/retry").json()["status"] == "queued"
    finish(intake.store, document)
    assert http.post(f"{path}/retry").json()["status"] == "done"
    assert http.post(f"{path}/retry?everything=true").json()["status"] == "queued"
    assert http.delete(path).status_code == 204
    assert refusal(http.get(path)) == refusal(http.delete(path)) == refusal(http.get(f"{DOCUMENTS}/x")) == 404


@pytest.mark.parametrize(
    ("sent", "status", "said"),
    [
        ({"content": b""}, 422, "empty"),
        ({"content": b"plain words"}, 422, "not an image"),
        ({"content": scan(), "params": {"profile": "best"}}, 400, "choose from"),
        ({"content": scan(), "params": {"priority": "now"}}, 400, "priority"),
        ({"content": scan(), "params": {"lm": "model"}}, 400, "not a parameter"),
        ({"files": {"scan": ("a", scan())}}, 400, "'scan'"),
        ({"files": {"file": ("a", scan())}, "data": {"profile": "fast"}}, 400, "in the URL"),
        ({"files": [("file", ("a", scan())), ("file", ("b", scan(1)))]}, 400, "second file"),
        (
            {"content": b"--b\r\n", "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
            400,
            "form",
        ),
        ({"content": b"junk", "headers": {"Content-Type": "multipart/form-data; boundary=b"}}, 400, "form"),
        ({"content": b"junk", "headers": {"Content-Type": "multipart/form-data"}}, 400, "boundary"),
    ],
)
def test_a_bad_upload_is_explained_and_leaves_nothing(http, intake, sent, status, said):
    answer = http.post(DOCUMENTS, **sent)
    assert refusal(answer) == status
    assert said in answer.json()["error"]
    assert [*intake.store.tickets(), *intake.store.blobs.keys("spool")] == []


def test_the_size_limit_holds_with_and_without_a_length(http_with):
    http = http_with(max_bytes=len(scan()))
    assert http.post(DOCUMENTS, files={"file": ("a", scan())}).status_code == 202
    for sent in (
        {"content": scan() + b"x"},
        {"content": iter([scan(), b"x"])},
        {"files": {"file": scan() + b"x"}},
    ):
        assert refusal(http.post(DOCUMENTS, **sent)) == 413


def test_past_the_backlog_only_known_documents_are_answered(http_with):
    http = http_with(backlog=2)
    document = submit(http, scan(pages=3))
    answer = http.post(DOCUMENTS, content=scan(1))
    assert (refusal(answer), answer.headers["Retry-After"]) == (429, "10")
    assert submit(http, scan(pages=3)) == document


def test_a_disk_that_is_nearly_or_wholly_full_refuses(http_with, intake, monkeypatch):
    assert refusal(http_with(reserve=10**18).post(DOCUMENTS, content=scan())) == 507

    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", no_room)
    answer = http_with().post(DOCUMENTS, content=scan())
    assert (refusal(answer), "disk is full" in answer.text) == (507, True)
    assert [*intake.store.tickets(), *intake.store.blobs.keys("documents")] == []


def test_a_store_that_has_gone_acknowledges_nothing(http, intake):
    Path(intake.settings.store_location).rename(Path(intake.settings.data, "unmounted"))
    assert refusal(http.post(DOCUMENTS, content=scan())) == 503


def test_documents_are_accepted_while_redis_is_down(http_with, intake, dead_port):
    http = http_with(redis=f"redis://:secret@127.0.0.1:{dead_port}/0")
    assert submit(http, scan()) == intake.store.tickets()[0].id
    ready = http.get("/readyz")
    assert (ready.status_code, ready.json()["store"], ready.json()["redis"]) == (503, True, False)
    assert "warraq_redis_up 0.0" in http.get("/metrics").text
    assert refusal(http.get("/v1/events")) == 503
    assert "secret" not in http.get("/v1/events").text


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../a.png", "a.png"),
        ("C:\\scans\\a.png", "a.png"),
        ('<b>"\r\n.png', '<b>"\ufffd\ufffd.png'),
        ("/", "scan"),
        ("قرار 12/2020.png", "قرار 12/2020.png"),
    ],
)
def test_a_file_name_is_only_ever_text(http, intake, name, kept):
    document = submit(http, scan(), name=name)
    assert intake.store.get(document).name == kept
    assert unquote(http.get(f"{DOCUMENTS}/{document}/original").headers["Content-Disposition"]).endswith(
        kept.replace("/", "_")
    )
    assert {Path(key).name for key in intake.store.blobs.keys("documents")} == {
        "original",
        f"{document}.json",
    }


def test_the_operators_paths_are_used_but_not_shown(http_with, intake):
    answer = http_with(options=Options(words="/private/names.txt")).post(DOCUMENTS, content=scan())
    assert intake.store.get(answer.json()["id"]).options == {"words": "/private/names.txt"}
    assert "private" not in answer.text


def test_every_route_but_the_public_ones_needs_the_token(http_with):
    http = http_with(token=TOKEN)
    paths = http.get("/openapi.json").json()["paths"]
    open_routes = {
        path
        for path, methods in paths.items()
        for method in methods
        if http.request(method, path, headers={"Authorization": "Bearer wrong"}).status_code != 401
    }
    assert open_routes - {"/"} == {"/healthz", "/readyz"}
    assert http.get(DOCUMENTS, headers=BEARER).status_code == 200


def test_a_browser_trades_the_token_for_a_cookie(http_with):
    http = http_with(token=TOKEN)
    assert refusal(http.get(DOCUMENTS)) == 401
    cookie = http.post("/v1/session", headers=BEARER).headers["Set-Cookie"]
    assert ("HttpOnly" in cookie, "SameSite=strict" in cookie, TOKEN in cookie) == (True, True, False)
    assert http.get(DOCUMENTS, headers={"Origin": "http://127.0.0.1"}).status_code == 200
    assert refusal(http.get(DOCUMENTS, headers={"Origin": "http://127.0.0.1:9"})) == 403
    http.delete("/v1/session")
    assert refusal(http.get(DOCUMENTS)) == 401


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example", "Sec-Fetch-Site": "same-origin"},
    ],
)
def test_other_web_origins_are_refused(http, intake, headers):
    assert refusal(http.post(DOCUMENTS, content=scan(), headers=headers)) == 403
    assert refusal(http.get(DOCUMENTS, headers=headers)) == 403
    assert intake.store.tickets() == []


def test_the_events_of_a_finished_document_end_at_once(http, intake):
    document = finish(intake.store, submit(http, scan())).id
    stream = http.get("/v1/events", params={"document": document}).text
    assert stream.endswith(f'event: document\ndata: {{"id": "{document}", "status": "done"}}\n\n')


@pytest.mark.parametrize("document", ["0" * 32, "a-name", ""])
def test_the_events_of_an_unknown_document_are_refused(site, document):
    with httpx.stream("GET", f"{site}/v1/events?document={document}", timeout=60, trust_env=False) as answer:
        assert answer.status_code == 404


def test_the_events_of_a_document_end_when_it_is_deleted(site, http, intake):
    document = submit(http, scan())
    with httpx.stream("GET", f"{site}/v1/events?document={document}", timeout=60, trust_env=False) as answer:
        lines = filter(None, answer.iter_lines())
        assert [next(lines)[:3] for _ in range(2)] == ["ret", "id:"]
        intake.store.delete(document)  # Redis is not told.
        assert list(islice(lines, 3)) == ["event: deleted", f'data: {{"id": "{document}"}}']
