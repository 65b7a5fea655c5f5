"""What the service keeps in Redis beside Celery's queues. All of it may be lost at any time."""

import json
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import msgspec
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from warraq.common.errors import ServiceError, SettingError
from warraq.common.store.documents import Store
from warraq.common.store.records import Record
from warraq.workers.queues.messages import LEVELS, QUEUES, Attempt, Heartbeat, Note

IN_FLIGHT = "warraq:flights"
INBOX = "warraq:inbox"
WORKERS = "warraq:workers"
LEASE = "warraq:sweeper"
EVENTS = "warraq:events"
CHANGES = "warraq:changes"
READER = "warraq:reader:"

TIMEOUT = 10
LEASE_SECONDS = 10
WORKER_GONE_AFTER = 15
KEPT_EVENTS, KEPT_CHANGES = 1000, 5000
STASH_SECONDS = 24 * 3600

_HOLD_LEASE = """
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return 0 end
if ARGV[2] == '0' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[2]) end
return 1
"""
_ATTEMPTS_IN_QUEUE = """
local tokens = {}
for index, message in ipairs(redis.call('LRANGE', KEYS[1], ARGV[1], ARGV[2])) do
    local _, last = string.find(message, 'flight~', 1, true)
    tokens[index] = last and string.sub(message, last + 1, last + 32) or ''
end
return tokens
"""
_SCAN_STEP = 200


class RedisDownError(ServiceError):
    """Nothing answers at the address, which may be right all the same."""


def without_password(url: str) -> str:
    return re.sub(r"^(\w+://)?.*@", r"\1", url).partition("?")[0]


def lists_of(queue: str) -> list[str]:
    return [f"{queue}:{level}" if level else queue for level in LEVELS.values()]


class RedisState:
    """Methods raise redis.RedisError, which `explain` turns into a line for the user."""

    def __init__(self, url: str) -> None:
        self.url = url
        try:
            if not url.startswith(("redis://", "rediss://")):
                raise ValueError("it does not start with redis:// or rediss://")
            self._redis: Any = redis.Redis.from_url(
                url, socket_timeout=TIMEOUT, socket_connect_timeout=3, retry=Retry(NoBackoff(), 1), protocol=2
            )
        except ValueError as error:
            raise SettingError(
                f"{without_password(url)} is not a Redis address; write redis://:PASSWORD@HOST:PORT/0"
            ) from error

    def check(self, store: Store | None = None) -> None:
        """Raise ServiceError unless Redis answers, and serves no other store than this."""
        try:
            sweeper = self._redis.get(LEASE)
        except redis.RedisError as error:
            raise self.explain(error) from error
        if store and sweeper and not sweeper.decode().startswith(store.id):
            raise ServiceError(
                f"Redis at {without_password(self.url)} serves another store than {store.blobs}; "
                "give that service's --data or --store, or a Redis database of its own"
            )

    def explain(self, error: Exception) -> ServiceError:
        where = without_password(self.url)
        if isinstance(error, redis.AuthenticationError):
            return ServiceError(f"Redis at {where} refuses the password; write redis://:PASSWORD@HOST:PORT/0")
        if isinstance(error, redis.ResponseError):
            return ServiceError(f"Redis at {where} refuses the work: {error}; check its memory, disk and log")
        cause = str(error).rstrip(".").rpartition(". ")[2]
        return RedisDownError(
            f"cannot reach Redis at {where}: {cause}; start `warraq serve`, or correct --redis"
        )

    def hold_lease(self, holder: str, seconds: int = LEASE_SECONDS) -> bool:
        """Become or stay the one sweeper that acts; no seconds give the place up."""
        return bool(self._redis.eval(_HOLD_LEASE, 1, LEASE, holder, seconds))

    def worker_processes(self) -> dict[str, int]:
        beats = [beat for _, beat in self.workers()]
        return {queue: sum(beat.processes for beat in beats if beat.queue == queue) for queue in QUEUES}

    def has_sweeper(self) -> bool:
        return bool(self._redis.exists(LEASE))

    def tell(self, note: Note) -> None:
        self._redis.rpush(INBOX, msgspec.json.encode(note))

    def next_note(self, seconds: float) -> Note | None:
        if seconds >= 0.01:
            data = (self._redis.blpop([INBOX], seconds) or (None, None))[1]
        else:
            data = self._redis.lpop(INBOX)
        return msgspec.json.decode(data, type=Note) if data else None

    def start_attempt(self, attempt: Attempt) -> None:
        self._redis.hset(IN_FLIGHT, attempt.token, msgspec.json.encode(attempt))

    def end_attempt(self, attempt: Attempt) -> None:
        self._redis.pipeline(transaction=False).hdel(IN_FLIGHT, attempt.token).unlink(
            _stash(attempt)
        ).execute()

    def is_in_flight(self, attempt: Attempt) -> bool:
        return bool(self._redis.hexists(IN_FLIGHT, attempt.token))

    def in_flight(self) -> list[Attempt]:
        return [msgspec.json.decode(data, type=Attempt) for data in self._redis.hvals(IN_FLIGHT)]

    def stash(self, attempt: Attempt, step: int, data: str) -> bool:
        """Keep what a step gave for the later ones. False says that this step has been done before."""
        pipeline = (
            self._redis.pipeline().hsetnx(_stash(attempt), step, data).expire(_stash(attempt), STASH_SECONDS)
        )
        return bool(pipeline.execute()[0])

    def stashed(self, attempt: Attempt, steps: int) -> list[bytes] | None:
        """What the first steps gave, or None if the attempt has been ended."""
        found: list[bytes] = self._redis.hmget(_stash(attempt), list(range(steps)))
        return found if all(found) else None

    def offer_reader(self, digest: str, fetch: Callable[[str], bytes | None]) -> None:
        """OCR workers have no store, so a trained reader reaches them through Redis."""
        if not self._redis.expire(READER + digest, STASH_SECONDS) and (reader := fetch(digest)):
            self._redis.set(READER + digest, reader, ex=STASH_SECONDS)

    def reader(self, digest: str) -> bytes | None:
        found: bytes | None = self._redis.get(READER + digest)
        return found

    def beat(self, worker: str, beat: Heartbeat) -> None:
        self._redis.hset(WORKERS, worker, msgspec.json.encode(replace(beat, time=self._time())))

    def workers(self) -> list[tuple[float, Heartbeat]]:
        """Each living worker's last beat, with its age."""
        beats, now, living = self._redis.hgetall(WORKERS), self._time(), []
        for worker, data in beats.items():
            beat = msgspec.json.decode(data, type=Heartbeat)
            if now - beat.time < WORKER_GONE_AFTER:
                living.append((max(0.0, now - beat.time), beat))
            else:
                self._redis.hdel(WORKERS, worker)
        return living

    def waiting_attempts(self) -> set[str]:
        """The tokens of the attempts that have a message in a queue."""
        tokens = set()
        for key in (key for queue in QUEUES for key in lists_of(queue)):
            # Messages enter at index 0, so a scan from there may meet one twice but passes none by.
            start = 0
            while found := self._redis.eval(_ATTEMPTS_IN_QUEUE, 1, key, start, start + _SCAN_STEP - 1):
                tokens |= {token.decode() for token in found}
                start += _SCAN_STEP
        return tokens

    def depth(self, queue: str) -> int:
        return sum(self._redis.llen(key) for key in lists_of(queue))

    def oldest_age(self, queue: str) -> float:
        messages = [message for key in lists_of(queue) if (message := self._redis.lindex(key, -1))]
        now = time.time()
        return max([0.0, *(now - json.loads(message)["headers"].get("sent", now) for message in messages)])

    def used_memory(self) -> int:
        return int(self._redis.info("memory")["used_memory"])

    def announce(self, kind: str, event: Mapping[str, object]) -> None:
        self._redis.xadd(EVENTS, {"kind": kind, "data": msgspec.json.encode(event)}, maxlen=KEPT_EVENTS)

    def announce_end(self, record: Record) -> None:
        self.announce_change(record.id)
        self.announce("document", {"id": record.id, "status": record.status})

    def announce_change(self, document: str, page: int = 0) -> None:
        """Tell every API's search index that a document's text has changed, or one page's."""
        self._redis.xadd(CHANGES, {"document": document, "page": page}, maxlen=KEPT_CHANGES)

    def changes(self, after: str, seconds: float) -> list[tuple[str, str, int]]:
        """The place, document and page of each change after a place. It waits this long for the first."""
        streams = self._redis.xread({CHANGES: after}, block=round(1000 * seconds))
        return [
            (place.decode(), entry[b"document"].decode(), int(entry[b"page"]))
            for _, entries in streams
            for place, entry in entries
        ]

    def _time(self) -> float:
        seconds, microseconds = self._redis.time()
        return float(seconds + microseconds / 1e6)


def _stash(attempt: Attempt) -> str:
    return f"warraq:stash:{attempt.token}"
