"""Running the pipeline on this machine, with no server.

Many pages get a process each. With fewer pages than jobs, a page shares its work among helper processes.
This module loads the pipeline only where it runs, so that a coordinating process starts at once.
"""

import functools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from warraq.common.document import Page
from warraq.common.errors import InputError, ModelError, WarraqError
from warraq.common.inputs import DEFAULT_LIMITS, Limits, open_scans
from warraq.common.options import Options
from warraq.workers.helpers import SECONDS_FOR_A_HELPER, Helpers
from warraq.workers.processes import Pool, return_free_memory

if TYPE_CHECKING:
    from warraq.common.stages import Scan

_LARGE_SCAN = 5_000_000


@dataclass(frozen=True)
class InputFile:
    """A file to read; `name` is what errors call it."""

    content: Path | bytes
    name: str
    limits: Limits = DEFAULT_LIMITS


@dataclass(frozen=True)
class PageTask:
    source: InputFile
    number: int
    options: Options
    debug: Path | None = None
    helpers: int = 0


def count_pages(source: InputFile) -> int:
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

    if debug:
        return pipeline.read_page(scan, options, debug)
    is_large = scan.pixels.shape[0] * scan.pixels.shape[1] > _LARGE_SCAN
    with Helpers(helpers, functools.partial(check, options)) as helping:
        if is_large:
            helping.expect(SECONDS_FOR_A_HELPER)  # It gets ready while the page is segmented.
        with _image_threads(1 + helpers * is_large):
            layout = pipeline.segment(scan, options)
        del scan  # The lines are all that is needed from here on.
        if is_large:
            return_free_memory()
        return pipeline.vote(layout, pipeline.read_rounds(layout, options, helping.map), options, helping.map)


def failure(error: WarraqError, name: str, number: int, count: int) -> tuple[Page, WarraqError]:
    """The page that stands in for one that failed, and the error in words that name the file and the page."""
    cause = str(error).removeprefix(f"{name}, page {number}: ").removeprefix(f"{name}: ")
    where = f"{name}, page {number}" if count > 1 else name
    kind = InputError if isinstance(error, InputError) else WarraqError
    return Page(number, 0, 0, error=printable(cause)), kind(f"{where}: {cause}")


def printable(name: str) -> str:
    """A file's name need not be valid UTF-8, but a document must."""
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")


@contextmanager
def _image_threads(count: int) -> Iterator[None]:
    """Passes over the whole image can use the idle cores."""
    import cv2

    before = cv2.getNumThreads()
    if count > before:
        cv2.setNumThreads(count)
    try:
        yield
    finally:
        if count > before:
            cv2.setNumThreads(before)


def _decode(task: PageTask) -> "Scan":
    with open_scans(task.source.content, task.source.name, task.source.limits) as scans:
        return scans.page(task.number)


def _read_as_json(task: PageTask) -> bytes:
    """JSON crosses between processes many times faster than pickled dataclasses do."""
    return msgspec.json.encode(read_page(task))
