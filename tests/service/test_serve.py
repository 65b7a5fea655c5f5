"""`warraq serve` as a whole: one service, used in turn by every test here."""

import json
import re
import socket
import subprocess
from pathlib import Path

import httpx
import pytest
import redis

from ops.drill import FAULTY, Drill, undisturbed_text
from ops.harness import (
    OPS,
    WARRAQ,
    Process,
    Service,
    as_file,
    children_of,
    small_pages,
    unused_port,
    wait_for,
)
from tests.service.support import Receiver
from warraq import Client, InputError, ServiceError, SettingError

TOKEN = "0123456789abcdef"
LIMIT = 3_000_000
METRICS_PORT = unused_port()


@pytest.fixture(scope="module")
def receiver():
    with Receiver() as server:
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def service(tmp_path_factory, receiver):
    folder = tmp_path_factory.mktemp("service")
    (folder / "tray").mkdir()
    flags = ["--jobs", 2, "--watch", folder / "tray", "--settle", 0.2, "--patience", 10, "--max-bytes", LIMIT]
    flags += ["--webhook", receiver.url, "--retain", 30, "--metrics-port", METRICS_PORT]
    with Service(folder, *flags, token=TOKEN, variables=FAULTY) as service:
        yield service


@pytest.fixture
def ready(service):
    yield service.wait_until_ready()
    for document in service.http.get("/v1/documents").json()["documents"]:
        service.http.delete(f"/v1/documents/{document['id']}")


def test_events_metrics_and_logs_tell_what_was_sent(ready):
    names = ("warraq_pages_total", "warraq_words_total", "warraq_documents_total", "warraq_submissions_total")
    before, events = [ready.metric(name) for name in names], []
    with ready.http.stream("GET", "/v1/events") as stream:
        lines = stream.iter_lines()
        start = next(line for line in lines if line.startswith("id: ")).removeprefix("id: ")
        document = ready.submit(as_file(*small_pages(3, lines=1)))
        while len(events) < 4:
            events.append(json.loads(next(line for line in lines if line.startswith("data: "))[6:]))
    assert sorted(event["page"] for event in events[:3]) == [1, 2, 3]
    assert events[3] == {"id": document, "status": "done"}
    words = ready.status(document)["words"]
    assert [ready.metric(name) - old for name, old in zip(names, before, strict=True)] == [3, words, 1, 1]
    assert sum(entry.get("document") == document for entry in ready.entries()) == 5
    with ready.http.stream("GET", "/v1/events", headers={"Last-Event-ID": start}) as stream:
        assert (
            json.loads(next(line for line in stream.iter_lines() if line.startswith("data: "))[6:])
            == events[0]
        )


def test_the_dashboard_and_alerts_use_only_metrics_that_exist(ready):
    queries = (OPS / "grafana/dashboards/warraq.json").read_text() + (
        OPS / "prometheus/alerts.yml"
    ).read_text()
    served = set(re.findall(r"^warraq_\w+", ready.http.get("/metrics").text, re.MULTILINE))
    assert set(re.findall(r"warraq_\w+", queries)) <= served


def test_curl_is_given_an_arabic_file_name_as_it_is(ready):
    document = ready.submit(as_file(*small_pages(2)), name='.عقد "أول".tif')
    answer = ready.http.get(f"/v1/documents/{document}/original", headers={"User-Agent": "curl/8.5.0"})
    assert 'filename="_عقد_أول_.tif";'.encode() in dict(answer.headers.raw)[b"content-disposition"]
    ready.http.delete(f"/v1/documents/{document}")


def test_a_station_needs_only_the_url_and_the_token(ready, receiver, tmp_path):
    url, content = str(ready.http.base_url), as_file(*small_pages(2))
    client = Client(url, token=TOKEN)
    document = client.submit(content, name="قرار 12/2020.tif", metadata={"box": 7}, disable=["shape"])
    text = client.wait(document).text
    assert (text, client.status(document).name) == (undisturbed_text(content), "قرار 12/2020.tif")
    client.save(document, tmp_path / "a", "txt,page,csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "a.p0001.page.xml",
        "a.p0002.page.xml",
        "a.txt",
    ]
    assert wait_for(lambda: client.search(text.split()[0]), "a hit")[0].id == document
    called = wait_for(lambda: [body for _, body in receiver.calls if document.encode() in body], "the call")
    assert json.loads(called[0])["metadata"] == {"box": 7}

    for options, error, said in (
        ({}, InputError, "^a.png: not an image"),
        ({"lm": "x"}, SettingError, "HTTP"),
    ):
        with pytest.raises(error, match=said):
            client.submit(b"words", name="a.png", **options)
    with pytest.raises(ServiceError, match="refuses the token"):
        Client(url=url, token=TOKEN[::-1])

    (tmp_path / "b.tif").write_bytes(content)
    command = [
        *WARRAQ,
        "submit",
        tmp_path / "a.txt",
        tmp_path / "b.tif",
        "--wait",
        "--url",
        url,
        "--token",
        TOKEN,
    ]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=180)
    assert (ended.returncode, ended.stdout, f"{tmp_path}/a.txt: not an image" in ended.stderr) == (
        3,
        text,
        True,
    )


def test_the_workers_health_needs_no_token(ready):
    answer = httpx.get(f"http://127.0.0.1:{METRICS_PORT}/healthz", trust_env=False)
    assert (answer.status_code, answer.json()) == (200, {"segment": True, "ocr": True, "vote": True})


def test_a_watched_file_is_read(ready):
    tray, content = ready.data.parent / "tray", as_file(*small_pages(1))
    (tray / "a.png").write_bytes(content)
    wait_for((tray / "done" / "a.png").exists, "the file to move")
    assert (tray / "done" / "a.png.txt").read_text("utf-8") == undisturbed_text(content)


def test_an_endless_upload_is_cut_off_while_it_streams(ready):
    head = f"POST /v1/documents HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {TOKEN}\r\n"
    head += "Transfer-Encoding: chunked\r\n\r\n"
    with socket.create_connection(("127.0.0.1", ready.port), timeout=60) as connection:
        connection.sendall(head.encode() + b"%x\r\n" % (LIMIT + 1) + bytes(LIMIT + 1))
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_the_private_redis_has_a_password_and_one_owner(ready):
    with pytest.raises(redis.AuthenticationError):
        redis.Redis.from_url(re.sub(":[^/]*@", "", ready.redis_url)).ping()
    assert (ready.data / "redis.url").stat().st_mode & 0o077 == 0
    command = [*WARRAQ, "serve", "--data", ready.data, "--port", str(unused_port())]
    assert "already running" in subprocess.run(command, capture_output=True, text=True, timeout=120).stderr


def test_the_short_fault_drill(ready):
    drill, failures = Drill(ready), ready.metric("warraq_page_failures_total", cause="crash")
    drill.send_doomed_pages()
    assert drill.problems() == []
    assert ready.metric("warraq_page_failures_total", cause="crash") - failures == 2
    drill.run(16, ["kill the ocr worker", "empty Redis", "kill the whole service", "unmount the store"])
    assert drill.problems() == []


def test_it_stops_cleanly_and_its_log_is_json(service):
    ready = service.wait_until_ready()
    family = [pid for child in children_of(ready.process.pid) for pid in (child, *children_of(child))]
    assert ready.stop() == 0
    assert [pid for pid in family if Path(f"/proc/{pid}").exists()] == []
    assert len(ready.entries()) == ready.log.read_text().count("\n")


def test_an_earlier_redis_log_is_removed_and_foreign_variables_do_no_harm(tmp_path, dead_port):
    (log := tmp_path / "data/redis/appendonlydir/appendonly.aof.1.incr.aof").parent.mkdir(parents=True)
    log.write_bytes(b"*damaged\r\n")
    variables = {
        "CELERY_BROKER_URL": f"redis://127.0.0.1:{dead_port}/0",
        "WARRAQ_REDIS_PORT": "tcp://127.0.0.1:1",
    }
    with Service(tmp_path, "--only", "redis,api,ocr", "--jobs", 1, variables=variables) as service:
        assert service.wait_until_ready("sweeper", "segment", "vote").redis().ping()
        assert list(tmp_path.rglob("*.aof")) == []


def test_the_api_starts_without_redis_and_waits_for_its_own_store(tmp_path, dead_port):
    flags = (
        "--only",
        "api",
        "--redis",
        f"redis://127.0.0.1:{dead_port}/0",
        "--store",
        share := tmp_path / "share",
    )
    others = ("redis", "sweeper", "segment", "ocr", "vote")
    with Service(tmp_path, *flags) as service:
        document = service.wait_until_ready(*others).submit(as_file(*small_pages(1)))
        service.stop()
        share.rename(tmp_path / "away")
        share.mkdir()
        service.start()
        service.wait_until_ready("store", *others)
        assert (service.http.get(f"/v1/documents/{document}").status_code, list(share.iterdir())) == (503, [])
        (tmp_path / "away").rename(share)
        assert service.status(document)["status"] == "queued"


def test_a_page_that_hangs_fails_at_the_time_limit(tmp_path):
    flags = ["--jobs", 1, "--attempts", 1, "--only", "redis,api,sweeper,segment,ocr"]
    with Service(tmp_path, *flags) as service:
        service.wait_until_ready("vote")
        vote = [*WARRAQ, "worker", "--queue", "vote", "--data", service.data, "--jobs", 1, "--time-limit", 2]
        with Process(vote, tmp_path / "vote.log", FAULTY):
            document = service.submit(as_file(*small_pages(1)), binarisation="sauvola", profile="fast")
            assert "vote stage ran over its time limit" in service.finished(document)["error"]
