"""Calling the operator's webhook for each finished document, as Standard Webhooks describes it.

What is owed lies in the store's outbox, so a call survives any restart. It may come twice, with one id.
"""

import base64
import hmac
import logging
import secrets
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC
from email.utils import parsedate_to_datetime

import httpx
import msgspec

from warraq.common import metrics
from warraq.common.errors import ServiceError
from warraq.common.files import replacing
from warraq.common.store import keys
from warraq.common.store.documents import Store, now
from warraq.common.store.errors import UnreadableRecordError
from warraq.common.store.records import Delivery, Record, decode, encode
from warraq.service.settings import Settings
from warraq.service.status import DocumentStatus
from warraq.service.web import NETWORK_ERRORS, Endpoint, checked_url
from warraq.service.webhook_keys import ENCODED, keys_of

log = logging.getLogger(__name__)

SECOND = 10**6
TIMEOUT, LOOK_EVERY = 15, 0.5
FIRST_PAUSE, LONGEST_PAUSE, GIVEN_UP_AFTER = 2, 900, 3 * 24 * 3600
LONGEST_RETRY_AFTER = 24 * 3600
_GONE, _OVERLOADED, _BAD_SIGNATURE = 410, (429, 502, 503, 504), (400, 401, 403)


@dataclass(frozen=True)
class _Refusal:
    cause: str
    """The address may hold a secret, and the answer anything: neither is told."""
    status: int = 0
    retry_after: int = 0
    """In seconds."""


def check_address(url: str) -> None:
    """Also the proxy and the certificates by which it is reached."""
    Endpoint(str(checked_url(url, "--webhook")))


def secret_for(settings: Settings) -> str:
    """The one given, or else the data folder's own, which is made once."""
    secret, path = settings.webhook_secret, settings.folder / "webhook.secret"
    try:
        if not secret and not path.exists():
            with replacing(path) as temporary:
                temporary.touch(mode=0o600)
                temporary.write_text(f"{ENCODED}{base64.b64encode(secrets.token_bytes(32)).decode()}\n")
        secret = secret or path.read_text().strip()
    except OSError as error:
        raise ServiceError(f"{path}: {error.strerror}; set WARRAQ_WEBHOOK_SECRET instead") from error
    keys_of(secret)
    return secret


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
        self._store, self._endpoint, self._keys = store, Endpoint(url), keys_of(secret)
        self._quiet_until, self._is_gone = 0, False
        self._due: dict[str, int] = {}
        """Spares reading a long outbox again and again."""

    def call_due(self, time: int) -> None:
        self._store.check()
        started = now()
        self._due = {name: self._due.get(name, 0) for name in self._store.blobs.keys(keys.OUTBOX)}
        for name in [name for name, due in self._due.items() if due <= time]:
            if time < self._quiet_until:
                return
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
        last_chance = record.finished + GIVEN_UP_AFTER * SECOND
        if self._is_gone:
            # The call stays owed, for a service that is started again with another address.
            self._due[name] = last_chance
            if time >= last_chance:
                self._give_up(key, record, "the receiver has gone")
            return
        if not (delivery := self._claim(key, name, time)):
            return
        started, refusal = now(), self._post(name, record)
        if refusal is None:
            metrics.WEBHOOKS.labels("delivered").inc()
            self._store.blobs.delete(key)
            return
        asked_for = time + now() - started + refusal.retry_after * SECOND
        if refusal.retry_after and refusal.status in _OVERLOADED:
            self._quiet_until = asked_for
        if refusal.status == _GONE:
            self._is_gone = True
            self._give_up(
                key, record, f"{refusal.cause}; it gets no more calls until the service is restarted"
            )
        elif time > last_chance:
            self._give_up(key, record, refusal.cause)
        else:
            fields = {"document": record.id, "attempt": delivery.attempts}
            log.warning("webhook will be called again: %s", refusal.cause, extra=fields)
            metrics.WEBHOOKS.labels("failed").inc()
            if refusal.retry_after and asked_for > delivery.due:
                self._store.blobs.update(key, lambda old: old and encode(replace(delivery, due=asked_for)))

    def _give_up(self, key: str, record: Record, cause: str) -> None:
        log.error("webhook given up: %s", cause, extra={"document": record.id})
        metrics.WEBHOOKS.labels("abandoned").inc()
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

    def _post(self, name: str, record: Record) -> _Refusal | None:
        """A secret's second key is tried at once if the first is refused, and goes first once it is taken.

        Both signatures in one header would fail with receivers that compare the header as a whole.
        """
        body = msgspec.json.encode(DocumentStatus.of(record))
        refusal = self._post_signed(name, body, self._keys[0])
        if refusal and refusal.status in _BAD_SIGNATURE and len(self._keys) > 1:
            refusal = self._post_signed(name, body, self._keys[1])
            if refusal is None:
                self._keys.reverse()
        return refusal

    def _post_signed(self, name: str, body: bytes, key: bytes) -> _Refusal | None:
        stamp = str(now() // SECOND)
        signature = hmac.digest(key, f"{name}.{stamp}.".encode() + body, "sha256")
        headers = {
            "Content-Type": "application/json",
            "Webhook-Id": name,
            "Webhook-Timestamp": stamp,
            "Webhook-Signature": f"v1,{base64.b64encode(signature).decode()}",
        }
        try:
            answer = self._endpoint.post(body, headers, TIMEOUT)
        except TimeoutError:
            return _Refusal(f"the receiver did not answer within {TIMEOUT:g} seconds")
        except (*NETWORK_ERRORS, OSError) as error:
            return _Refusal(f"the receiver cannot be reached ({type(error).__name__})")
        if answer.is_success:
            return None
        return _Refusal(
            f"the receiver answered {answer.status_code}", answer.status_code, _retry_after(answer)
        )


def _retry_after(answer: httpx.Response) -> int:
    """The header holds seconds or a date. Anything else asks for no wait."""
    asked, seconds = answer.headers.get("Retry-After", "").strip(), 0
    with suppress(ValueError, OverflowError):
        if asked.isdecimal():
            seconds = int(asked)
        else:
            date = parsedate_to_datetime(asked)
            seconds = int(date.replace(tzinfo=date.tzinfo or UTC).timestamp()) - now() // SECOND
    return min(max(seconds, 0), LONGEST_RETRY_AFTER)
