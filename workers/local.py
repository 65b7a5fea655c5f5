"""Running the pipeline on this machine, with no server.

Many pages get a process each. With fewer pages than jobs, a page shares its rounds among helper processes.
This module loads the pipeline only where it runs, so that a coordinating process starts at once.
"""

import queue
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

import msgspec

from warraq.common.document import Page
from warraq.common.errors import InputError, ModelError, WarraqError
from warraq.common.inputs import DEFAULT_LIMITS, Limits, open_scans
from warraq.common.options import Options
from warraq.workers.processes import Pool, Process, ProcessError, stop_all

if TYPE_CHECKING:
    from warraq.common.stages import Job, JobResult, Scan

BATCH_WORDS = 60
SECONDS_FOR_A_HELPER = 1.5
"""A helper takes about a second to start, so one is started only for this much reading still to do."""


@dataclass(frozen=True)
class Source:
    """A file to read; `name` is what errors call it."""

    content: Path | bytes
    name: str
    limits: Limits = DEFAULT_LIMITS


@dataclass(frozen=True)
class PageTask:
    source: Source
    number: int
    options: Options
    debug: Path | None = None
    helpers: int = 0


def count_pages(source: Source) -> int:
    with open_scans(source.content, source.name, source.limits) as scans:
        return len(scans)


def check(options: Options) -> Options:
    from warraq.workers import pipeline

    return pipeline.check(options)


def read_pages(
    pool: Pool, tasks: Iterable[PageTask], count: int, time_limit: float | None = None
) -> Iterator[Page | WarraqError]:
    """Each of the `count` pages in order, or why it failed. Only an unusable model stops them all."""
    helpers = max(0, pool.size // max(count, 1) - 1)
    for result in pool.map(_read_as_json, (replace(task, helpers=helpers) for task in tasks), time_limit):
        try:
            yield msgspec.json.decode(result.result(), type=Page)
        except ModelError:
            raise
        except WarraqError as error:
            yield error


def read_page(task: PageTask) -> Page:
    return read_scan(_decode(task), task.options, task.debug, task.helpers)


def read_scan(scan: "Scan", options: Options, debug: Path | None = None, helpers: int = 0) -> Page:
    from warraq.workers import pipeline

    layout = pipeline.segment(scan, options, debug)
    del scan  # The lines are all that is needed from here on.
    results: list[JobResult] = []
    with _Readers(options, helpers) as readers:
        while jobs := pipeline.plan(layout, results, options):
            results += readers.read(pipeline.batches(jobs, BATCH_WORDS))
    return pipeline.vote(layout, results, options)


def failure(error: WarraqError, name: str, number: int, count: int) -> tuple[Page, WarraqError]:
    """The page that stands in for one that failed, and the error in words that name the file and the page."""
    cause = str(error).removeprefix(f"{name}, page {number}: ").removeprefix(f"{name}: ")
    where = f"{name}, page {number}" if count > 1 else name
    kind = InputError if isinstance(error, InputError) else WarraqError
    return Page(number, 0, 0, error=printable(cause)), kind(f"{where}: {cause}")


def printable(name: str) -> str:
    """A file's name need not be valid UTF-8, but a document must."""
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")


def _decode(task: PageTask) -> "Scan":
    with open_scans(task.source.content, task.source.name, task.source.limits) as scans:
        return scans.page(task.number)


def _read_as_json(task: PageTask) -> bytes:
    """JSON crosses between processes many times faster than pickled dataclasses do."""
    return msgspec.json.encode(read_page(task))


def _read_batch(jobs: list["Job"], options: Options) -> list["JobResult"]:
    from warraq.workers import pipeline

    return pipeline.read(jobs, options)


class _Readers:
    """This process and its helpers, taking batches from one queue. Nobody waits for a helper to start."""

    def __init__(self, options: Options, helpers: int) -> None:
        self._options, self._most = options, helpers
        self._waiting: queue.SimpleQueue[tuple[list[Job], Future[list[JobResult]]] | None] = (
            queue.SimpleQueue()
        )
        self._helpers: list[Process] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for _helper in self._helpers:
            self._waiting.put(None)
        stop_all(self._helpers)

    def read(self, batches: list[list["Job"]]) -> list["JobResult"]:
        work: list[tuple[list[Job], Future[list[JobResult]]]] = [(batch, Future()) for batch in batches]
        for item in work:
            self._waiting.put(item)
        seconds = []
        with suppress(queue.Empty):
            while taken := self._waiting.get_nowait():
                started = time.monotonic()
                taken[1].set_result(_read_batch(taken[0], self._options))
                seconds.append(time.monotonic() - started)
                # The first batch may have had to load a reader.
                if len(seconds) > 1:
                    self._hire(self._waiting.qsize() * sum(seconds[1:]) / len(seconds[1:]))
        results = []
        for batch, result in work:
            results += _read_batch(batch, self._options) if result.exception() else result.result()
        return results

    def _hire(self, seconds_left: float) -> None:
        while len(self._helpers) < min(self._most, seconds_left // SECONDS_FOR_A_HELPER):
            try:
                self._helpers.append(Process())
            except ProcessError:
                self._most = len(self._helpers)
                return
            threading.Thread(target=self._help, args=(self._helpers[-1],), daemon=True).start()

    def _help(self, helper: Process) -> None:
        """A helper that fails retires, and its batch is read again at home."""
        taken = None
        try:
            helper.call(_read_batch, [], self._options)
            while taken := self._waiting.get():
                taken[1].set_result(helper.call(_read_batch, taken[0], self._options))
        except WarraqError as error:
            if taken:
                taken[1].set_exception(error)
