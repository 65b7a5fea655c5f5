"""This process and a few helpers, sharing the work of one page."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Self, TypeVar

from warraq.common.errors import WarraqError
from warraq.workers.processes import Process, ProcessError, stop_all

A = TypeVar("A")
T = TypeVar("T")

SECONDS_FOR_A_HELPER = 0.8
"""A helper takes over half a second to start, so each is started only for this much work still to do."""


class Helpers:
    """All take from one queue, so nobody waits for a helper to start. Each helper first calls `prepare`."""

    def __init__(self, most_helpers: int, prepare: Callable[[], object]) -> None:
        self._most, self._prepare = most_helpers, prepare
        self._waiting: queue.SimpleQueue[tuple[Callable[[Any], Any], Any, Future[Any]] | None] = (
            queue.SimpleQueue()
        )
        self._helpers: list[Process] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for _helper in self._helpers:
            self._waiting.put(None)
        stop_all(self._helpers)

    def map(self, function: Callable[[A], T], items: Sequence[A]) -> list[T]:
        if len(items) == 1:
            return [function(items[0])]
        work: list[tuple[Callable[[A], T], A, Future[T]]] = [(function, item, Future()) for item in items]
        for task in work:
            self._waiting.put(task)
        seconds = []
        with suppress(queue.Empty):
            while taken := self._waiting.get_nowait():
                started = time.monotonic()
                taken[2].set_result(function(taken[1]))
                seconds.append(time.monotonic() - started)
                # The first item may have had to load a model.
                if len(seconds) > 1:
                    self.expect(self._waiting.qsize() * sum(seconds[1:]) / len(seconds[1:]))
        return [function(item) if result.exception() else result.result() for _, item, result in work]

    def expect(self, seconds: float) -> None:
        """Start as many helpers as this much work can keep busy."""
        while len(self._helpers) < min(self._most, seconds // SECONDS_FOR_A_HELPER):
            try:
                self._helpers.append(Process())
            except ProcessError:
                self._most = len(self._helpers)
                return
            threading.Thread(target=self._help, args=(self._helpers[-1],), daemon=True).start()

    def _help(self, helper: Process) -> None:
        """A helper that fails stops, and its item is done again at home."""
        taken = None
        try:
            helper.call(self._prepare)
            while taken := self._waiting.get():
                taken[2].set_result(helper.call(taken[0], taken[1]))
        except WarraqError as error:
            if taken:
                taken[2].set_exception(error)
