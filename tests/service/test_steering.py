"""What other systems build on: waiting, metadata, cancelling, priorities, ranges and filters."""

import json
import threading
import time
from datetime import datetime, timedelta

import pytest

from tests.service.support import add, finish, scan
from tests.service.test_api import BEARER, DOCUMENTS, TOKEN, refusal, submit
from tests.service.test_sweeper import Bench
from warraq.common.formats import FORMATS
from warraq.common.options import Options
from warraq.common.store.records import Ticket


def test_waiting_ends_with_the_document_or_with_the_time(http, intake):
    early = http.post(DOCUMENTS, content=scan(), params={"wait": 0.1})
    assert (early.status_code, early.json()["status"]) == (202, "queued")
    threading.Timer(0.2, finish, [intake.store, early.json()["id"]]).start()
    late = http.post(DOCUMENTS, content=scan(), params={"wait": 600})
    assert (late.status_code, late.json()["status"]) == (200, "done")
    assert http.post(DOCUMENTS, content=scan()).status_code == 202
    assert [refusal(http.get(late.headers["Location"], params={"wait": w})) for w in ("-1", "nan")] == [
        400
    ] * 2


def test_metadata_stays_with_its_own_document(http):
    given = {"case": "١٢/<b>", "box": 7, "urgent": True, "note": None}
    document = submit(http, scan(), metadata=json.dumps(given))
    assert http.get(f"{DOCUMENTS}/{document}").json()["metadata"] == given
    assert (
        submit(http, scan(), metadata=json.dumps(given, sort_keys=True)) == document != submit(http, scan())
    )
    for bad in ("[1]", "{", '{"a": {}}', json.dumps({"a": "x" * 5000})):
        assert refusal(http.post(DOCUMENTS, content=scan(), params={"metadata": bad})) == 400


def test_cancelling_keeps_what_was_read_and_a_retry_reads_the_rest(http, intake):
    bench, record = Bench(intake, window=1), add(intake.store, pages=3)
    path = f"{DOCUMENTS}/{record.id}"
    bench.read(*bench.pass_time())
    status = http.post(f"{path}/cancel").json()
    assert (status["status"], status["cancelled"], [f["page"] for f in status["failures"]]) == (
        "done",
        True,
        [2, 3],
    )
    assert (bench.pass_time(60), intake.store.tickets()) == ([], [])
    assert http.get(f"{path}/result").text == "كتاب قديم\n\f\f"
    assert http.post(f"{path}/cancel").json() == status
    assert http.post(f"{path}/retry").json()["cancelled"] is False
    assert [attempt.page for attempt in bench.pass_time(60)] == [2]


def test_a_change_of_priority_moves_a_document_up_and_back(http, intake):
    records = [add(intake.store, shade) for shade in range(4)]
    for priority in ("high", "normal", "high"):
        answer = http.patch(f"{DOCUMENTS}/{records[3].id}", json={"priority": priority})
        assert (answer.json()["priority"], len(intake.store.tickets())) == (priority, 4)
    bench = Bench(intake, window=1)
    [first] = bench.pass_time()
    assert first.ticket.id == records[3].id
    intake.store.discard(first.ticket)  # As a late change back to normal would.
    assert Ticket.of(intake.store.get(records[3].id)) in intake.store.tickets()


def test_a_download_can_be_taken_up_again_in_every_format(http, intake):
    path = f"{DOCUMENTS}/{finish(intake.store, submit(http, scan(pages=2))).id}"
    urls = [f"{path}/original", *(f"{path}/result?format={f}" for f in FORMATS if not FORMATS[f].tables_only)]
    wholes = [http.get(url) for url in urls]
    time.sleep(2.1)  # An archive's clock ticks every two seconds, and must not be in the file.
    for url, whole in zip(urls, wholes, strict=True):
        head, rest = (
            http.head(url),
            http.get(url, headers={"Range": "bytes=5-", "If-Range": whole.headers["ETag"]}),
        )
        assert (head.content, int(head.headers["Content-Length"])) == (b"", len(whole.content)), url
        assert (rest.status_code, rest.content) == (206, whole.content[5:]), url
    assert http.get(urls[0], headers={"Range": "bytes=999999-"}).status_code == 416
    assert http.get(urls[1], headers={"Range": "bytes=5-", "If-Range": '"older"'}).status_code == 200


def test_listing_by_name_and_date(http):
    ids = [
        submit(http, scan(shade), name=name) for shade, name in enumerate(("أمر ١.png", "B.png", "امر 2.png"))
    ]
    middle = http.get(f"{DOCUMENTS}/{ids[1]}").json()["created"]
    tomorrow = (datetime.fromisoformat(middle) + timedelta(days=1)).date()

    def listed(**filters):
        return [ids.index(one["id"]) for one in http.get(DOCUMENTS, params=filters).json()["documents"]]

    assert [listed(name="امر"), listed(name="b"), listed(name="امر 1")] == [[2, 0], [1], [0]]
    assert [listed(since=middle), listed(before=middle), listed(since=middle, name="امر")] == [
        [2, 1],
        [0],
        [2],
    ]
    assert [listed(before=tomorrow), listed(since=tomorrow), listed(before="0001-01-01")] == [
        [2, 1, 0],
        [],
        [],
    ]


@pytest.mark.parametrize("by_cookie", [False, True])
def test_the_read_token_changes_nothing(http_with, intake, by_cookie):
    http, record = http_with(token=TOKEN, read_token=TOKEN[::-1]), finish(intake.store, add(intake.store).id)
    headers = {"Authorization": f"Bearer {TOKEN[::-1]}"}
    if by_cookie:
        http.post("/v1/session", headers=headers).raise_for_status()
        headers = {}
    path = f"{DOCUMENTS}/{record.id}"
    assert http.get(f"{path}/result", headers=headers).status_code == 200
    changes = [("POST", DOCUMENTS), ("DELETE", path), ("PATCH", path), ("POST", f"{path}/retry")]
    for method, url in (*changes, ("PATCH", f"/review/{record.id}/pages/1")):
        assert refusal(http.request(method, url, headers=headers)) == 403
    assert http.delete(path, headers=BEARER).status_code == 204


def test_reading_again_takes_the_model_and_words_that_the_service_has_now(http_with, intake):
    document = submit(http_with(options=Options(model="/old", lm="/old.lm")), scan(), profile="fast")
    finish(intake.store, document)
    http_with(options=Options(model="/new", words="/names")).post(
        f"{DOCUMENTS}/{document}/retry?everything=true"
    )
    assert intake.store.get(document).options == {"profile": "fast", "model": "/new", "words": "/names"}
