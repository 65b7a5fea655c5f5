"""Calling the operator's webhook for each finished document, as Standard Webhooks describes it.

What is owed lies in the store's outbox, so a call survives any restart. It may come twice, with one id.
"""

import base64
import binascii
import hmac
import logging
import secrets
import time
from contextlib import suppress
from dataclasses import replace

import httpx
import msgspec

from warraq.common import metrics
from warraq.common.errors import ServiceError, SettingError
from warraq.common.files import replacing
from warraq.common.store import keys
from warraq.common.store.documents import Store, now
from warraq.common.store.errors import UnreadableRecordError
from warraq.common.store.records import Delivery, Record, decode, encode
from warraq.service.settings import SHORTEST_TOKEN, Settings
from warraq.service.status import DocumentStatus
from warraq.service.web import checked_url, open_http

log = logging.getLogger(__name__)

SECOND = 10**6
TIMEOUT, LOOK_EVERY = 15, 0.5
FIRST_PAUSE, LONGEST_PAUSE, GIVEN_UP_AFTER = 2, 900, 3 * 24 * 3600
_ENCODED = "whsec_"


def check_address(url: str) -> None:
    checked_url(url, "--webhook")


def secret_for(settings: Settings) -> str:
    """The one given, or else the data folder's own, which is made once."""
    secret, path = settings.webhook_secret, settings.folder / "webhook.secret"
    try:
        if not secret and not path.exists():
            with replacing(path) as temporary:
                temporary.touch(mode=0o600)
                temporary.write_text(f"{_ENCODED}{base64.b64encode(secrets.token_bytes(32)).decode()}\n")
        secret = secret or path.read_text().strip()
    except OSError as error:
        raise ServiceError(f"{path}: {error.strerror}; set WARRAQ_WEBHOOK_SECRET instead") from error
    with suppress(binascii.Error, ValueError):
        if len(_key(secret)) >= SHORTEST_TOKEN:
            return secret
    raise SettingError(
        f"the webhook's secret must be {SHORTEST_TOKEN} or more characters, or {_ENCODED} and base64; "
        "make one with `openssl rand -hex 24`"
    )


def subscribe(store: Store, is_wanted: bool) -> None:
    """Sweepers run anywhere, and learn from the store whether calls are owed."""
    store.check()
    if is_wanted:
        store.blobs.write(keys.WEBHOOK, b"")
    elif store.blobs.read(keys.WEBHOOK) is not None:
        store.blobs.delete(keys.WEBHOOK)


def run_webhook(settings: Settings) -> None:
    store, is_subscribed = settings.open_store(), False
    caller = Caller(store, settings.webhook, settings.webhook_secret)
    while True:
        try:
            if not is_subscribed:  # The store may have been away at the start.
                subscribe(store, is_subscribed := True)
            caller.call_due(now())
        except ServiceError as error:
            log.warning("%s", error)
            is_subscribed = False
            time.sleep(FIRST_PAUSE)
        time.sleep(LOOK_EVERY)


class Caller:
    def __init__(self, store: Store, url: str, secret: str) -> None:
        self._store, self._url, self._key = store, url, _key(secret)
        self._http = open_http(url, TIMEOUT)
        self._due: dict[str, int] = {}
        """Spares reading a long outbox again and again."""

    def call_due(self, time: int) -> None:
        self._store.check()
        started = now()
        self._due = {name: self._due.get(name, 0) for name in self._store.blobs.keys(keys.OUTBOX)}
        for name in [name for name, due in self._due.items() if due <= time]:
            try:
                self._settle(name, time + now() - started)
            except UnreadableRecordError as error:
                log.error("%s", error)
                self._due[name] = time + LONGEST_PAUSE * SECOND

    def _settle(self, name: str, time: int) -> None:
        key, record = f"{keys.OUTBOX}/{name}", self._store.find(name.rpartition("-")[2])
        if not record or not record.finished or keys.of_delivery(record) != key:
            self._store.blobs.delete(key)  # Deleted, or read again and then announced anew.
            return
        if not (delivery := self._claim(key, name, time)):
            return
        fields = {"document": record.id, "attempt": delivery.attempts}
        if (problem := self._post(name, record)) is None:
            outcome = "delivered"
        elif time > record.finished + GIVEN_UP_AFTER * SECOND:
            outcome = "abandoned"
            log.error("webhook given up: %s", problem, extra=fields)
        else:
            outcome = "failed"
            log.warning("webhook will be called again: %s", problem, extra=fields)
        metrics.WEBHOOKS.labels(outcome).inc()
        if outcome != "failed":
            self._store.blobs.delete(key)

    def _claim(self, key: str, name: str, time: int) -> Delivery | None:
        """The next attempt is booked before this one, so that two services seldom make the same call."""
        delivery = Delivery()

        def book(old: bytes | None) -> bytes | None:
            nonlocal delivery
            if old is None or (delivery := decode(old, Delivery, key)).due > time:
                return None
            pause = min(FIRST_PAUSE * 2**delivery.attempts, LONGEST_PAUSE)
            delivery = replace(delivery, attempts=delivery.attempts + 1, due=time + pause * SECOND)
            return encode(delivery)

        is_ours = self._store.blobs.update(key, book)
        self._due[name] = delivery.due
        return delivery if is_ours else None

    def _post(self, name: str, record: Record) -> str | None:
        """Gives what went wrong. The address may hold a secret, and the answer anything: neither is told."""
        body, stamp = msgspec.json.encode(DocumentStatus.of(record)), str(now() // SECOND)
        signature = hmac.digest(self._key, f"{name}.{stamp}.".encode() + body, "sha256")
        headers = {
            "Content-Type": "application/json",
            "Webhook-Id": name,
            "Webhook-Timestamp": stamp,
            "Webhook-Signature": f"v1,{base64.b64encode(signature).decode()}",
        }
        try:
            with self._http.stream("POST", self._url, content=body, headers=headers) as answer:
                return None if answer.is_success else f"the receiver answered {answer.status_code}"
        except httpx.HTTPError as error:
            return f"the receiver cannot be reached ({type(error).__name__})"


def _key(secret: str) -> bytes:
    if secret.startswith(_ENCODED):
        return base64.b64decode(secret.removeprefix(_ENCODED), validate=True)
    return secret.encode()
