"""The webhook, retention and the store's check."""

import base64
import hmac
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests.service.support import add, finish, scan
from warraq.cli import cli
from warraq.common.errors import ServiceError, SettingError
from warraq.common.store import keys
from warraq.common.store.documents import now
from warraq.service import webhook
from warraq.service.client import Client
from warraq.service.results import load_document
from warraq.service.retention import delete_older
from warraq.service.settings import Settings
from warraq.service.submission import Submission

SECRET = "a secret of some length"
MINUTE = 60 * 10**6


def test_a_call_is_signed_and_made_once(intake, receiver):
    record, caller = (
        finish(intake.store, add(intake.store).id),
        webhook.Caller(intake.store, receiver.url, SECRET),
    )
    for minutes in (0, 60):
        caller.call_due(now() + minutes * MINUTE)
    [(headers, body)] = receiver.calls
    signed = f"{headers['Webhook-Id']}.{headers['Webhook-Timestamp']}.".encode() + body
    assert base64.b64decode(headers["Webhook-Signature"].removeprefix("v1,")) == hmac.digest(
        SECRET.encode(), signed, "sha256"
    )
    assert (json.loads(body)["id"], json.loads(body)["status"]) == (record.id, "done")


@pytest.mark.parametrize("status", [500, 307])
def test_a_refused_call_comes_again_later_and_later_across_restarts(intake, receiver, status):
    intake.cancel(add(intake.store).id)
    receiver.status, start, counts = status, now(), []
    for seconds in (0, 1, 3, 5, 8):
        webhook.Caller(intake.store, receiver.url, SECRET).call_due(start + seconds * 10**6)
        counts.append(len(receiver.calls))
    assert counts == [1, 1, 2, 2, 3]
    assert len({headers["Webhook-Id"] for headers, _ in receiver.calls}) == 1
    webhook.Caller(intake.store, receiver.url, SECRET).call_due(start + 4 * 24 * 60 * MINUTE)
    assert list(intake.store.blobs.keys(keys.OUTBOX)) == []


def test_no_call_is_owed_for_a_deleted_document_or_without_a_webhook(intake, receiver):
    intake.delete(finish(intake.store, add(intake.store).id).id)
    webhook.subscribe(intake.store, False)
    finish(intake.store, add(intake.store, 1).id)
    webhook.Caller(intake.store, receiver.url, SECRET).call_due(now())
    assert (receiver.calls, list(intake.store.blobs.keys(keys.OUTBOX))) == ([], [])


def test_the_secret_is_made_once_and_a_weak_one_refused(tmp_path):
    settings = Settings(data=str(tmp_path))
    assert webhook.secret_for(settings) == webhook.secret_for(settings)
    assert (tmp_path / "webhook.secret").stat().st_mode & 0o077 == 0
    with pytest.raises(SettingError, match="16 or more"):
        webhook.secret_for(Settings(webhook_secret="short"))


def test_retention_spares_what_is_young_unfinished_or_being_edited(intake):
    store = intake.store
    old, edited = (finish(store, add(store, shade).id) for shade in (0, 1))
    waiting, slow, limit = add(store, 2), add(store, 3), now()
    finish(store, slow.id)
    store.save_edits(edited, 1, None, 0)
    delete_older(intake, limit)
    assert {record.id for _, record in store.newest()} == {edited.id, waiting.id, slow.id}
    assert [key for key in store.blobs.keys("documents") if old.id in key] == []


@pytest.mark.parametrize("way", ["http", "client"])
def test_sending_a_document_again_renews_its_retention(intake, http, way):
    client = Client(intake.settings.data, redis=intake.redis_state.url)
    resent, _ = (finish(intake.store, client.submit(scan(shade))) for shade in (0, 1))
    limit = now()
    if way == "http":
        assert http.post("/v1/documents", content=scan(0)).json()["status"] == "done"
    else:
        client.submit(scan(0))
    delete_older(intake, limit)
    assert [(record.id, record.finished) for _, record in intake.store.newest()] == [
        (resent.id, resent.finished)
    ]
    delete_older(intake, now())
    assert list(intake.store.newest()) == []


def test_a_document_that_is_sent_again_just_as_it_expires_stays(intake, monkeypatch):
    record = finish(intake.store, add(intake.store).id)

    def sent_meanwhile(_):
        intake.accept_file(scan(), Submission("a.png"))
        return []

    monkeypatch.setattr(intake.store, "edited_pages", sent_meanwhile)
    delete_older(intake, now())
    assert load_document(intake.store, intake.store.get(record.id)).text == "كتاب قديم\n"


def test_the_check_names_each_fault_and_repairs_what_it_can(intake):
    store, root = intake.store, Path(intake.settings.store_location)
    rotten, torn, unlisted, unedited, _ = (finish(store, add(store, n, pages=2).id) for n in range(5))
    dropped = add(store, 9)

    def check(*flags):
        ended = CliRunner().invoke(cli, ["check", "--store", str(root), *flags])
        return ended.exit_code, dict(line.split("\t") for line in ended.stdout.splitlines())

    assert check() == (0, {})
    (root / keys.of_original(rotten)).write_bytes(b"other")
    (root / keys.of_page(torn, "pages", 2)).write_bytes(b"{")
    (root / keys.in_index(unlisted)).unlink()
    store.save_edits(unedited, 1, {"format": "warraq.review", "version": 1, "lines": 5}, 0)
    next(root.glob("open/*")).unlink()
    status, faults = check()
    assert (status, faults.keys()) == (5, {r.id for r in (rotten, torn, unlisted, unedited, dropped)})
    assert "page 2" in faults[torn.id]
    check("--repair")
    assert check()[1].keys() == {rotten.id, unedited.id}
    assert {ticket.id for ticket in store.tickets()} == {torn.id, dropped.id}
    assert store.get(torn.id).accepts(store.result(torn, 1))


def test_the_check_starts_no_store(tmp_path):
    ended = CliRunner().invoke(cli, ["check", "--data", str(tmp_path)])
    assert (type(ended.exception), list(tmp_path.iterdir())) == (ServiceError, [])
