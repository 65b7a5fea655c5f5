"""A worker on one queue, which tells the sweeper what it holds and what went wrong."""

import gc
import logging
import os
import socket
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import billiard
from billiard.exceptions import TimeLimitExceeded, WorkerLostError
from celery import bootsteps, signals
from celery.worker import state
from redis import RedisError

from warraq.common.errors import InputError, ModelError, ServiceError, SettingError, WarraqError
from warraq.common.inputs import Limits
from warraq.common.metrics import Cause
from warraq.common.store.documents import Store
from warraq.common.store.errors import NotFoundError, UnreadableRecordError
from warraq.workers.processes import collect_garbage_seldom
from warraq.workers.queues import heartbeat
from warraq.workers.queues.app import make_app
from warraq.workers.queues.messages import Failure, Heartbeat, Note, attempt_token
from warraq.workers.queues.redis_state import RedisState
from warraq.workers.queues.tasks import Tasks

BEAT_SECONDS = 2


def run_worker(
    queue: str,
    *,
    redis: str,
    store: Callable[[], Store],
    processes: int,
    batch_size: int,
    time_limit: float,
    limits: Limits,
) -> int:
    """Work until a signal says to stop; gives the exit status."""
    app, redis_state = make_app(redis), RedisState(redis)
    Tasks(app, redis_state, store, batch_size, limits)
    reporter = _Reporter(redis_state, queue, processes)

    class HeartbeatStep(bootsteps.StartStopStep):  # type: ignore[misc]
        # It beats from the consumer's own loop, so a worker that has stopped consuming falls silent.
        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            self.stop(consumer)
            reporter.beat()
            self.timer = consumer.timer.call_repeatedly(BEAT_SECONDS, reporter.beat)

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()

    app.steps["consumer"].add(HeartbeatStep)
    signals.task_received.connect(reporter.received)
    signals.task_failure.connect(reporter.failed)
    signals.setup_logging.connect(_keep_our_logging)
    signals.worker_ready.connect(_hear_the_pool)
    logging.getLogger("py.warnings").addFilter(_concerns_the_operator)
    worker = app.Worker(
        hostname=reporter.name,
        queues=[queue],
        concurrency=processes,
        time_limit=time_limit,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    collect_garbage_seldom()
    gc.freeze()  # Or collections in the children would copy the parent's pages.
    worker.start()
    return int(worker.exitcode or 0)


def _keep_our_logging(**_: Any) -> None:
    """Celery leaves logging alone once this signal has a receiver."""


def _concerns_the_operator(record: logging.LogRecord) -> bool:
    """Celery warns of its future defaults, and of root for the sake of pickles, which are refused here."""
    return not any(word in record.getMessage() for word in ("CPendingDeprecationWarning", "superuser"))


def _hear_the_pool(**_: Any) -> None:
    """At its start Celery gives the pool a new logger, which passes nothing on."""
    billiard.get_logger().propagate = True


class _Reporter:
    def __init__(self, redis_state: RedisState, queue: str, processes: int) -> None:
        self.name = f"{queue}-{os.getpid()}-{uuid.uuid4().hex[:6]}@{socket.gethostname()}"
        self._redis_state, self._queue, self._processes = redis_state, queue, processes
        self._received: set[str] = set()

    def received(self, request: Any, **_: Any) -> None:
        self._received.add(attempt_token(request.id))

    def beat(self) -> None:
        held = {attempt_token(request.id) for request in state.reserved_requests}
        with suppress(RedisError):  # The consumer reports a lost connection, and makes a new one.
            self._redis_state.beat(
                self.name, Heartbeat(self._queue, self._processes, frozenset(held | self._received))
            )
            self._received.clear()
            heartbeat.mark(self._queue)

    def failed(self, task_id: str, exception: BaseException, **_: Any) -> None:
        """Called in the child for an exception, and in the parent for a child that died or overran."""
        with suppress(RedisError):  # The attempt then falls silent, which the sweeper notices.
            self._redis_state.tell(
                Note(ended=attempt_token(task_id), failure=_failure(self._queue, exception))
            )


def _failure(stage: str, error: BaseException) -> Failure:
    if isinstance(error, InputError):
        return Failure("input", str(error))
    if isinstance(error, ModelError | SettingError):
        return Failure("model", str(error))
    if isinstance(error, UnreadableRecordError | NotFoundError):
        return Failure("store", str(error))
    if isinstance(error, ServiceError):
        return Failure("store", str(error), is_outage=True)
    if isinstance(error, WarraqError):
        return Failure("error", str(error))
    if isinstance(error, WorkerLostError | MemoryError):
        how = str(error).removeprefix("Worker exited prematurely: ").partition(" Job:")[0] or "out of memory"
        return Failure(
            "crash", f"the page crashed its {stage} worker ({how}); check the worker's memory and log"
        )
    if isinstance(error, TimeLimitExceeded):
        return Failure("timeout", f"the {stage} stage ran over its time limit; raise --time-limit and retry")
    cause: Cause = "lost" if isinstance(error, RedisError) else "error"
    return Failure(cause, f"the {stage} stage failed ({type(error).__name__}: {error}); see the worker's log")
