"""What the sweeper and the workers tell each other. None of it outlives a page's reading."""

import re
import uuid
from dataclasses import dataclass

from warraq.common.metrics import Cause
from warraq.common.store.records import Ticket

QUEUES = ("segment", "ocr", "vote")
LEVELS = {"high": 0, "normal": 5}
"""Celery's priorities; the lowest goes first."""

_TASK_ID = re.compile(r"flight~([0-9a-f]{32})~")


@dataclass(frozen=True)
class Attempt:
    """One attempt at one page, from the segment queue to its result in the store."""

    token: str
    ticket: Ticket
    page: int
    reader: str = ""
    """The digest of a trained reader, once the segment stage has chosen one."""

    def task_options(self) -> dict[str, object]:
        """A task's id names its attempt, to trace messages undecoded, and its page, for the logs."""
        return {
            "task_id": f"flight~{self.token}~{self.ticket.id}~{self.page}~{uuid.uuid4().hex[:16]}",
            "priority": LEVELS[self.ticket.priority],
        }

    def log_fields(self) -> dict[str, object]:
        return {"document": self.ticket.id, "page": self.page}


def attempt_token(task_id: str) -> str:
    """Empty for a task that is none of ours."""
    return found[1] if (found := _TASK_ID.match(task_id)) else ""


@dataclass(frozen=True)
class Failure:
    cause: Cause
    message: str
    is_outage: bool = False
    """The store was away or full, which costs the page no attempt."""


@dataclass(frozen=True)
class Note:
    """Tells the sweeper at once what it would otherwise find out in some seconds."""

    changed: Ticket | None = None
    """A run that was opened, cancelled or deleted."""
    ended: str | None = None
    """The token of an attempt that stored its result, or else has a failure."""
    failure: Failure | None = None


@dataclass(frozen=True)
class Heartbeat:
    """A worker's sign of life, with the attempts that it has held since the last one."""

    queue: str
    processes: int
    in_flight: frozenset[str] = frozenset()
    time: float = 0
    """By Redis's clock, so that the machines' clocks need not agree."""
