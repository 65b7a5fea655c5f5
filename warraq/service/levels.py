"""The metrics that are levels, read from Redis and the store at each scrape."""

from collections.abc import Iterator
from contextlib import suppress

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from redis import RedisError

from warraq.common.errors import ServiceError
from warraq.common.store.documents import Store, now
from warraq.workers.queues.messages import QUEUES
from warraq.workers.queues.redis_state import RedisState


class Levels(Collector):
    def __init__(self, store: Store, redis_state: RedisState) -> None:
        self._store, self._redis_state = store, redis_state

    def collect(self) -> Iterator[GaugeMetricFamily]:
        of_redis, of_store = [], []
        with suppress(RedisError):
            of_redis = list(self._of_redis())
        with suppress(ServiceError):
            of_store = list(self._of_store())
        yield _gauge("redis_up", "Whether Redis answers.", bool(of_redis))
        yield _gauge("store_up", "Whether the store answers.", bool(of_store))
        yield from (*of_redis, *of_store)

    def _of_redis(self) -> Iterator[GaugeMetricFamily]:
        redis_state = self._redis_state
        yield _gauge("sweeper_up", "Whether a sweeper is at work.", redis_state.has_sweeper())
        yield _gauge("redis_memory_bytes", "The memory that Redis uses.", redis_state.used_memory())
        yield _gauge(
            "pages_in_flight", "Pages between the segment queue and the store.", len(redis_state.in_flight())
        )
        for name, text, level in (
            ("queue_depth", "Messages waiting.", redis_state.depth),
            ("queue_oldest_seconds", "The age of the oldest waiting message.", redis_state.oldest_age),
            ("worker_processes", "Processes of living workers.", redis_state.worker_processes().__getitem__),
        ):
            gauge = GaugeMetricFamily(f"warraq_{name}", text, labels=["queue"])
            for queue in QUEUES:
                gauge.add_metric([queue], level(queue))
            yield gauge

    def _of_store(self) -> Iterator[GaugeMetricFamily]:
        tickets = self._store.tickets()
        oldest = max(0, now() - tickets[0].run) / 1e6 if tickets else 0
        yield _gauge("backlog_documents", "Unfinished documents.", len(tickets))
        yield _gauge("backlog_pages", "The pages of unfinished documents.", sum(t.pages for t in tickets))
        yield _gauge("backlog_oldest_seconds", "The age of the oldest unfinished document.", oldest)
        if (free := self._store.blobs.free_bytes()) is not None:
            yield _gauge("store_free_bytes", "Free space on the store's disk.", free)


def _gauge(name: str, text: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"warraq_{name}", text, value=float(value))
