"""What `warraq ocr` does: many files in and their results out, going on past the bad ones."""

import hashlib
import os
import shutil
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from tqdm import tqdm

from warraq import terminal
from warraq.adaptation import Chosen, adapted
from warraq.common.document import Page
from warraq.common.errors import (
    InputError,
    NoTableError,
    OutputError,
    WarraqError,
    one_line,
    unread_warning,
)
from warraq.common.files import unwritable
from warraq.common.formats import FORMATS, output_paths, save_all
from warraq.common.formats.contents import DEFAULT_WRITER_OPTIONS, Contents, WriterOptions
from warraq.common.formats.txt import page_text
from warraq.common.inputs import Input, Limits, find_inputs
from warraq.common.inputs.finding import STDIN
from warraq.common.inputs.limits import check_bytes
from warraq.common.inputs.opening import unreadable
from warraq.common.options import Options
from warraq.common.page_ranges import chosen_pages
from warraq.journal import Journal, options_stamp
from warraq.workers import local
from warraq.workers.processes import Pool

_ADAPTED = ".warraq-adapted"
"""Where an adapted model that is not to be saved waits for --resume."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """The command's flags."""

    options: Options
    formats: tuple[str, ...]
    output: Path | None
    jobs: int
    resume: bool
    debug: Path | None
    limits: Limits
    time_limit: float
    progress: bool | None
    adapt: bool = False
    save_model: Path | None = None
    writer_options: WriterOptions = DEFAULT_WRITER_OPTIONS


@dataclass(frozen=True)
class _File:
    source: local.InputFile
    stem: str
    pages: int
    """In the file, chosen or not."""
    journal: Journal
    to_read: list[int]


def run(paths: Sequence[Path], request: Request) -> int:
    """Gives the exit status: that of the first failure, or 0."""
    inputs = find_inputs(paths, skip=[folder for folder in (request.output, request.debug) if folder])
    if not request.output:
        terminal.check_printable(request.formats, len(inputs))
    with tempfile.TemporaryDirectory(prefix="warraq-") as scratch, Pool(request.jobs) as pool:
        return _Batch(request, pool, Path(scratch)).run(inputs)


class _Batch:
    """This process only coordinates: whatever parses a user's file runs in the pool, where it may crash."""

    def __init__(self, request: Request, pool: Pool, scratch: Path) -> None:
        self._request, self._pool, self._scratch = request, pool, scratch
        self._saving: deque[tuple[_File, bool, Future[list[str]]]] = deque()
        self._failures = terminal.Failures()
        self._printed = False
        self._chosen: list[Chosen] = []
        """Every page that was asked for, also those that an earlier run has read."""

    def run(self, inputs: list[Input]) -> int:
        request = self._request
        files = list(self._inspect(inputs))
        if not files:
            return self._failures.exit_status
        if request.output:
            _check_writable(request.output)
        options = self._pool.submit(local.check, request.options).result()
        if request.adapt:
            folder = request.save_model or (request.output or self._scratch) / _ADAPTED
            options = adapted(
                self._chosen,
                options,
                folder,
                self._pool,
                terminal.say,
                request.time_limit,
                is_scratch=not request.save_model,
            )
        tasks = (self._task(file, number, options) for file in files for number in file.to_read)
        count = sum(len(file.to_read) for file in files)
        pages = local.read_pages(self._pool, tasks, count, request.time_limit)
        hidden = None if request.progress is None else not request.progress
        with tqdm(total=count, unit="page", disable=hidden, leave=False, dynamic_ncols=True) as bar:
            for file in files:
                bar.set_postfix_str(one_line(Path(file.source.name).name))
                self._read(file, pages, bar.update)
                self._collect_saved(wait=False)
            self._collect_saved(wait=True)
        if request.adapt and request.output and not self._failures.exit_status:
            shutil.rmtree(request.output / _ADAPTED, ignore_errors=True)
        return self._failures.exit_status

    def _inspect(self, inputs: list[Input]) -> Iterator[_File]:
        """Refuse bad files at once, before any model is loaded."""
        sources = []
        for index, item in enumerate(inputs):
            with self._failures.going_on():
                sources.append((item, self._source(item, self._scratch / f"input-{index}")))
        scans = terminal.Scans(inputs)
        counts = self._pool.map(
            local.count_pages, (source for _, source in sources), self._request.time_limit
        )
        for (item, source), count in zip(sources, counts, strict=True):
            with self._failures.going_on(source.name):
                if file := self._plan(source, item.stem, count.result(), scans):
                    yield file

    def _source(self, item: Input, copy: Path) -> local.InputFile:
        if item.error:
            raise InputError(item.error)
        limits = self._request.limits
        name = "stdin" if item.path == STDIN else str(item.path)
        try:
            if item.path == STDIN:
                _copy(terminal.standard_input(), copy, limits, name)
            elif item.path.is_fifo():
                with item.path.open("rb") as pipe:
                    _copy(pipe, copy, limits, name)
            else:
                # /dev/stdin and the like mean something else in another process.
                return local.InputFile(Path(os.path.realpath(item.path)), name, limits)
        except OSError as error:
            raise unreadable(name, error) from error
        return local.InputFile(copy, name, limits)

    def _plan(self, source: local.InputFile, stem: str, count: int, scans: terminal.Scans) -> _File | None:
        request = self._request
        assert isinstance(source.content, Path)
        numbers = chosen_pages(request.options.pages, count, source.name)
        self._chosen += [(source, number) for number in numbers if request.adapt]
        outputs = [
            path for format, base in self._targets(stem) for path in output_paths(base, format, numbers)
        ]
        scans.protect(outputs)
        if not request.output:
            terminal.check_printable_pages(source.name, request.formats, len(numbers))
        try:
            scan = source.content.stat()
        except OSError as error:
            raise unreadable(source.name, error) from error
        name = f".warraq-{hashlib.sha256(os.fsencode(stem)).hexdigest()[:16]}.journal"
        stamp = (scan.st_size, scan.st_mtime_ns, options_stamp(request.options) + " adapted" * request.adapt)
        journal = Journal((request.output or self._scratch) / name, numbers, stamp)
        if request.resume and request.output:
            # A document without tables leaves no spreadsheet to show that it was read.
            optional = {base for format, base in self._targets(stem) if FORMATS[format].tables_only}
            telling = [path for path in outputs if path not in optional] or outputs
            if all(_is_newer(path, scan.st_mtime_ns) for path in telling) and not journal.path.exists():
                return None
            journal.recover()
        return _File(source, stem, count, journal, journal.missing())

    def _targets(self, stem: str) -> list[tuple[str, Path]]:
        folder = self._request.output
        return [(name, folder / f"{stem}{FORMATS[name].suffix}") for name in self._request.formats if folder]

    def _task(self, file: _File, number: int, options: Options) -> local.PageTask:
        debug = self._request.debug and self._request.debug / file.stem
        if debug and file.pages > 1:
            debug /= f"p{number:04}"
        return local.PageTask(file.source, number, options, debug)

    def _read(self, file: _File, pages: Iterator[Page | WarraqError], advance: Callable[[], object]) -> None:
        request, count, failed = self._request, len(file.journal), 0
        streams = not request.output and request.formats == ("txt",) and not request.writer_options.flow
        unread = {}
        for number in file.to_read:
            page = next(pages)
            if isinstance(page, OutputError):
                raise page
            if isinstance(page, WarraqError):
                page, error = local.failure(page, file.source.name, number, file.pages)
                self._failures.add(error)
                failed += 1
            unread[number] = len(page.unread)
            for sentence in page.warnings:
                terminal.say(f"{file.source.name}, page {number}: {sentence}")
            if not streams:
                file.journal.add(page)
            elif count > 1 or not failed:
                with terminal.standard_output() as out:
                    out.write(b"\f" * self._printed + page_text(page))
                self._printed = True
            advance()
        if warning := unread_warning(file.source.name, unread):
            terminal.say(warning)
        if streams or failed == count:
            file.journal.remove()
            return
        name = local.printable(Path(file.source.name).name)
        assert isinstance(file.source.content, Path)
        contents = Contents(
            name, request.options.profile, file.journal, file.source.content, options=request.writer_options
        )
        if request.output:
            saving = self._pool.submit(save_all, contents, self._targets(file.stem))
            self._saving.append((file, not failed, saving))
        else:
            self._print(contents, file)

    def _print(self, contents: Contents, file: _File) -> None:
        """By way of a file, so that a failure leaves nothing half-written."""
        rendered = self._scratch / "output"
        with self._failures.going_on(file.source.name):
            for notice in self._pool.submit(
                save_all, contents, [(self._request.formats[0], rendered)]
            ).result():
                terminal.say(notice)
            with rendered.open("rb") as result, terminal.standard_output() as out:
                out.write(b"\f" * (self._printed and self._request.formats == ("txt",)))
                shutil.copyfileobj(result, out)
            self._printed = True
        file.journal.remove()

    def _collect_saved(self, wait: bool) -> None:
        while self._saving and (wait or self._saving[0][2].done()):
            file, complete, saving = self._saving.popleft()
            with self._failures.going_on(file.source.name):
                try:
                    for notice in saving.result():
                        terminal.say(notice)
                except NoTableError as error:
                    self._failures.add(error)
                # A journal that stays tells --resume that there is more to do.
                if complete:
                    file.journal.remove()


def _copy(stream: BinaryIO, path: Path, limits: Limits, name: str) -> None:
    with path.open("wb") as out:
        while chunk := stream.read(1 << 20):
            check_bytes(out.tell() + len(chunk), limits, name)
            out.write(chunk)


def _is_newer(path: Path, than: int) -> bool:
    try:
        return path.stat().st_mtime_ns >= than
    except OSError:
        return False


def _check_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise unwritable(folder, error) from error
