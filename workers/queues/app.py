"""The Celery application, set up so that Celery only carries messages and the sweeper does the recovering."""

import ssl
import time
from typing import Any

from celery import Celery, signals
from celery.backends.redis import RedisBackend

from warraq.workers.queues.messages import LEVELS, QUEUES
from warraq.workers.queues.redis_state import TIMEOUT


class JoinOnlyBackend(RedisBackend):  # type: ignore[misc]
    """Joins chords. Nobody waits for a result, so the subscription that Celery makes for each is left out."""

    def on_task_call(self, producer: Any, task_id: str) -> None:
        pass

    def add_pending_result(self, result: Any, *_: Any, **__: Any) -> Any:
        return result

    def remove_pending_result(self, result: Any) -> Any:
        return result


def task_name(queue: str) -> str:
    return f"warraq.{queue}"


def make_app(url: str) -> Celery:
    app = Celery("warraq", broker=url, backend=f"{__name__}:{JoinOnlyBackend.__name__}+{url}", fixups=[])
    app.conf.update(
        accept_content=["json"],
        task_routes={task_name(queue): {"queue": queue} for queue in QUEUES},
        task_ignore_result=True,
        result_expires=3600,
        # With a late acknowledgement a process takes no message until it is free for it.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_lost_wait=2,
        worker_proc_alive_timeout=60,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            # Redelivery would copy every message back to Redis, and bring a crashing page back for ever.
            "ack_emulation": False,
            "priority_steps": list(LEVELS.values()),
            "sep": ":",
            "socket_timeout": TIMEOUT,
            "socket_connect_timeout": TIMEOUT,
            "socket_keepalive": True,
        },
        redis_socket_timeout=TIMEOUT,
        redis_socket_connect_timeout=TIMEOUT,
        redis_retry_on_timeout=True,
    )
    if url.startswith("rediss://"):
        verified = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
        app.conf.update(broker_use_ssl=verified, redis_backend_use_ssl=verified)
    signals.before_task_publish.connect(_stamp, dispatch_uid=__name__)
    return app


def _stamp(headers: dict[str, Any], **_: Any) -> None:
    headers["sent"] = time.time()
