"""The webhook against the official Standard Webhooks library, and what that scheme asks of a sender."""

import base64
import hmac
import re
import subprocess
import threading
from contextlib import suppress
from email.utils import formatdate

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.service.support import Receiver, add, finish
from tests.service.test_upkeep import MINUTE, SECRET
from warraq.common.errors import SettingError
from warraq.common.store import keys
from warraq.common.store.documents import now
from warraq.service import webhook
from warraq.service.settings import Settings

HEXADECIMAL = "5f1c9a7e03b4d2686f0e71aa94c3b85d20e6f4719bc8d03a"


def owe_calls(store, *shades):
    return [finish(store, add(store, shade).id).id for shade in shades]


def owed(store):
    return len(list(store.blobs.keys(keys.OUTBOX)))


def verify_with_library(receiver, secret):
    """Gives the list of the documents whose calls the receiver takes."""
    taken = []

    def answer(handler):
        headers, body = receiver.calls[-1]
        try:
            taken.append(Webhook(secret).verify(body, dict(headers))["id"])
            receiver.status = 204
        except WebhookVerificationError:
            receiver.status = 401
        Receiver.answer(receiver, handler)

    receiver.answer = answer
    return taken


def advised_secret():
    with pytest.raises(SettingError) as refusal:
        webhook.secret_for(Settings(webhook_secret="short"))
    command = re.search("`(.*)`", str(refusal.value))[1]
    return subprocess.run(command, shell=True, capture_output=True, text=True, check=True).stdout.strip()


@pytest.mark.parametrize("kind", ["advised", "made", "unpadded"])
def test_the_library_takes_the_first_call(intake, receiver, kind):
    given = {"advised": advised_secret(), "made": "", "unpadded": "whsec_" + "q1w2e3r4" * 5 + "t5w"}[kind]
    secret = webhook.secret_for(Settings(data=intake.settings.data, webhook_secret=given))
    taken, documents = verify_with_library(receiver, secret), owe_calls(intake.store, 0)
    webhook.Caller(intake.store, receiver.url, secret).call_due(now())
    assert (taken, len(receiver.calls)) == (documents, 1)


def test_the_library_takes_a_plain_secret_after_one_refusal(intake, receiver):
    taken, documents = verify_with_library(receiver, HEXADECIMAL), owe_calls(intake.store, 0, 1, 2)
    webhook.Caller(intake.store, receiver.url, HEXADECIMAL).call_due(now())
    assert (taken, len(receiver.calls), owed(intake.store)) == (documents, 4, 0)


def test_a_receiver_that_takes_a_plain_secrets_own_bytes_never_gets_another_header(intake, receiver):
    owe_calls(intake.store, 0)
    caller = webhook.Caller(intake.store, receiver.url, HEXADECIMAL)
    for minutes, receiver.status in enumerate((500, 204)):
        caller.call_due(now() + minutes * MINUTE)
    assert len(receiver.calls) == 2
    for headers, body in receiver.calls:
        signed = f"{headers['Webhook-Id']}.{headers['Webhook-Timestamp']}.".encode() + body
        expected = "v1," + base64.b64encode(hmac.digest(HEXADECIMAL.encode(), signed, "sha256")).decode()
        assert headers.get_all("Webhook-Signature") == [expected]


@pytest.mark.parametrize(
    ("form", "minutes", "expected"),
    [
        ("seconds", (59, 62), [1, 2]),
        ("date", (59, 62), [1, 2]),
        ("endless", (23 * 60, 25 * 60), [1, 2]),
        ("nonsense", (1, 2), [2, 3]),
    ],
)
def test_retry_after_is_heeded_across_restarts(intake, receiver, form, minutes, expected):
    owe_calls(intake.store, 0)
    start, counts = now(), []
    forms = {"seconds": "3600", "date": formatdate(start / 1e6 + 3600, usegmt=True), "endless": "9" * 30}
    receiver.status, receiver.headers = 503, {"Retry-After": forms.get(form, "soon")}
    for minute in (0, *minutes):
        webhook.Caller(intake.store, receiver.url, SECRET).call_due(start + minute * MINUTE)
        counts.append(len(receiver.calls))
    assert counts == [1, *expected]


def test_an_overloaded_receiver_is_spared_other_documents_calls_too(intake, receiver):
    owe_calls(intake.store, 0, 1, 2)
    caller = webhook.Caller(intake.store, receiver.url, SECRET)
    receiver.status, receiver.headers = 429, {"Retry-After": "3600"}
    for minutes in (0, 30):
        caller.call_due(now() + minutes * MINUTE)
    assert len(receiver.calls) == 1
    receiver.status = 204
    caller.call_due(now() + 62 * MINUTE)
    assert (len(receiver.calls), owed(intake.store)) == (4, 0)


@pytest.mark.parametrize(("restarts", "calls"), [(True, 2), (False, 1)])
def test_after_a_410_calls_wait_for_a_restart_or_lapse(intake, receiver, restarts, calls):
    owe_calls(intake.store, 0, 1)
    caller, receiver.status = webhook.Caller(intake.store, receiver.url, SECRET), 410
    for minutes in (0, 60):
        caller.call_due(now() + minutes * MINUTE)
    assert (len(receiver.calls), owed(intake.store)) == (1, 1)
    caller = webhook.Caller(intake.store, receiver.url, SECRET) if restarts else caller
    receiver.status = 204
    caller.call_due(now() + 4 * 24 * 60 * MINUTE)
    assert (len(receiver.calls), owed(intake.store)) == (calls, 0)


def test_an_answer_that_trickles_in_is_cut_off(intake, receiver, monkeypatch, caplog):
    """The receiver is never silent for long, and would end with a 204 if it were heard out."""
    over = threading.Event()

    def trickle(handler):
        with suppress(OSError):
            handler.wfile.write(b"HTTP/1.1 204 No Content\r\nPadding: ")
            for _ in range(3000):
                handler.wfile.write(b"x")
                over.wait(0.01)
            handler.wfile.write(b"\r\n\r\n")

    owe_calls(intake.store, 0)
    receiver.answer = trickle
    monkeypatch.setattr(webhook, "TIMEOUT", 0.5)
    webhook.Caller(intake.store, receiver.url, SECRET).call_due(now())
    over.set()
    assert (owed(intake.store), "did not answer within 0.5 seconds" in caplog.text) == (1, True)
