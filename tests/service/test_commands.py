"""What the commands and the client say before any page is read."""

import socket
from dataclasses import replace

import pytest

from tests.service.support import finish, scan
from warraq.common.errors import InputError, SettingError
from warraq.common.options import Options
from warraq.service.client import Client
from warraq.service.own_store import publish_terms


@pytest.mark.parametrize(
    "command", [("submit", "a.png"), ("worker", "--queue", "ocr"), ("serve", "--only", "sweeper")]
)
def test_an_unreachable_redis_is_one_line_without_the_password(warraq, dead_port, command):
    status, _, said = warraq(*command, "--redis", f"redis://:secret@127.0.0.1:{dead_port}/0")
    assert (status, said) == (
        5,
        f"warraq: cannot reach Redis at redis://127.0.0.1:{dead_port}/0: Connection refused; "
        "start `warraq serve`, or correct --redis\n",
    )


@pytest.mark.parametrize(
    ("words", "status", "remedy"),
    [
        (("submit", "a.png"), 5, "give --data or --redis"),
        (("submit", "a.png", "--redis", "user:secret@place"), 2, "write redis://"),
        (("submit", "a.png", "-f", "doc"), 2, "choose from"),
        (("serve", "--only", "api", "--host", "0.0.0.0"), 2, "set WARRAQ_TOKEN"),
        (("worker", "--queue", "ocr", "--host", "0.0.0.0", "--metrics-port", 1), 2, "set WARRAQ_TOKEN"),
        (("serve", "--only", "api", "--token", "short"), 2, "16 or more"),
        (("serve", "--only", "api", "--read-token", "r" * 16), 2, "set WARRAQ_TOKEN"),
        (("serve", "--only", "api", "--webhook", "file:///secret"), 2, "write http://"),
        (("submit", "a.png", "--url", "localhost:8420"), 2, "write http://"),
        (("submit", "a.png", "--metadata", "box=7"), 2, "JSON object"),
        (("serve", "--only", "watch", "--watch", "absent"), 2, "create it"),
    ],
)
def test_bad_settings_are_one_line(warraq, words, status, remedy):
    ended, _, said = warraq(*words)
    assert (ended, said.count("\n"), remedy in said, "secret" in said) == (status, 1, True, False)


def test_a_port_in_use_and_a_wrong_password_are_named(warraq, redis_url):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use; choose another" in warraq("serve", "--port", taken.getsockname()[1])[2]
    assert "refuses the password" in warraq("submit", "a", "--redis", redis_url.replace("sesame", "x"))[2]


def test_the_wrong_store_is_refused_rather_than_waited_on(warraq, intake):
    intake.redis_state.hold_lease("the sweeper of another store")
    assert "serves another store" in warraq("submit", "a.png", "--redis", intake.redis_state.url)[2]


def test_submit_goes_on_past_a_bad_file_and_says_so(warraq, intake, tmp_path):
    (tmp_path / "bad.png").write_bytes(b"words")
    (good := tmp_path / "good.tif").write_bytes(scan(pages=2))
    status, printed, said = warraq("submit", tmp_path / "bad.png", good, "--redis", intake.redis_state.url)
    assert (status, printed) == (3, f"{intake.store.tickets()[0].id}\t{good}\n")
    assert "bad.png: not an image" in said
    finish(intake.store, printed.split()[0], failing=[1])
    waited = warraq("submit", good, "--wait", "--redis", intake.redis_state.url)
    assert waited == (3, "\fكتاب قديم\n", "warraq: good.tif, page 1: torn\n")
    warraq("submit", good, "--retry", "--redis", intake.redis_state.url)
    assert len(intake.store.tickets()) == 1


def test_submit_never_writes_over_a_scan(warraq, intake, tmp_path):
    (path := tmp_path / "a.pdf").write_bytes(scan())
    finish(intake.store, warraq("submit", path, "--redis", intake.redis_state.url)[1].split()[0])
    assert warraq("submit", path, "-o", tmp_path, "-f", "pdf", "--redis", intake.redis_state.url)[0] == 6
    assert path.read_bytes() == scan()


def test_the_client_from_submission_to_deletion(intake, tmp_path):
    client = Client(intake.settings.data, redis=intake.redis_state.url)
    document = client.submit(scan(), name="a.png", profile="fast", priority="high")
    assert (client.status(document).status, client.status(document).priority) == ("queued", "high")
    with pytest.raises(TimeoutError, match="still queued"):
        client.wait(document, timeout=0)
    finish(intake.store, document)
    client.save(document, tmp_path / "out" / "a")
    assert client.wait(document).text == (tmp_path / "out" / "a.txt").read_text("utf-8") == "كتاب قديم\n"
    assert client.wait(document).profile == "fast"
    client.delete(document)
    assert list(intake.store.newest()) == []
    with pytest.raises(InputError, match=r"absent\.png"):
        client.submit(tmp_path / "absent.png")


def test_submit_and_the_client_follow_the_services_terms(warraq, intake, tmp_path):
    publish_terms(
        replace(intake.settings, options=Options(profile="fast", disable="deskew"), max_pages=2), intake.store
    )
    (long := tmp_path / "long.tif").write_bytes(scan(pages=3))
    client = Client(intake.settings.data, redis=intake.redis_state.url)
    profiles = [
        client.status(client.submit(scan(), **own)).options["profile"]
        for own in ({}, {"profile": "balanced"})
    ]
    assert profiles == ["fast", "balanced"]
    with pytest.raises(InputError, match="limit of 2"):
        client.submit(long)
    assert warraq("submit", long, "--redis", intake.redis_state.url)[0] == 3
    document = warraq("submit", long, "--max-pages", 3, "--redis", intake.redis_state.url)[1].split()[0]
    assert client.status(document).options["profile"] == "fast"


def test_the_client_names_a_wrong_option_and_takes_formats_as_a_string(intake, tmp_path):
    client = Client(intake.settings.data, redis=intake.redis_state.url)
    with pytest.raises(SettingError, match="'profil' is not an option"):
        client.submit(scan(), profil="fast")
    client.save(finish(intake.store, client.submit(scan())).id, tmp_path / "out" / "a", "txt,json")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.json", "a.txt"]
