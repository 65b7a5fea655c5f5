"""What `warraq submit` does: many files in, and their results out, going on past the bad ones."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from redis import RedisError
from tqdm import tqdm

from warraq.common.errors import InputError, OutputError, SettingError, one_line, unread_warning
from warraq.common.formats import FORMATS, JOINABLE, write
from warraq.common.inputs import Input, find_inputs
from warraq.common.inputs.finding import STDIN
from warraq.common.store.errors import ConflictError, NotFoundError
from warraq.common.store.records import Priority, Record
from warraq.service.client import pause_after
from warraq.service.intake import BacklogError, Intake
from warraq.service.results import contents, failure_lines, save_results

BACKLOG_PAUSE = 2
HINT_AFTER = 15


class Batch:
    def __init__(self, intake: Intake, output: Path | None, wait: bool, sender: str) -> None:
        self._intake, self._output, self._wait, self._sender = intake, output, wait, sender
        self._status = 0
        self._said: set[str] = set()
        self._scans: set[str] = set()
        self._printed = False

    def run(self, paths: Iterable[Path], priority: Priority, retry: bool) -> int:
        """Gives the exit status."""
        inputs, submitted = find_inputs(paths, skip=[self._output] if self._output else []), []
        formats = self._intake.settings.formats
        if (
            self._wait
            and not self._output
            and (len(formats) > 1 or (len(inputs) > 1 and formats[0] not in JOINABLE))
        ):
            raise SettingError("standard output takes one such file; give -o DIR for several")
        self._scans = {os.path.realpath(item.path) for item in inputs}
        for item in inputs:
            with self._going_on():
                record = self._submit(item, priority)
                submitted.append((item, self._intake.retry(record.id) if retry else record))
                if not self._wait:
                    print(record.id, one_line(str(item.path)), sep="\t", flush=True)
        if self._wait:
            pages = sum(record.pages for _, record in submitted)
            with tqdm(total=pages, unit="page", disable=None, leave=False) as bar:
                for item, record in submitted:
                    with self._going_on():
                        self._deliver(item, self._finished(record, bar))
        return self._status

    def _submit(self, item: Input, priority: Priority) -> Record:
        if item.error:
            raise InputError(item.error)
        if item.path == STDIN and sys.stdin.isatty():
            raise InputError("stdin: nothing is piped in; give a file, or pipe one")
        settings = self._intake.settings
        source = sys.stdin.buffer.read() if item.path == STDIN else item.path
        name = "stdin" if item.path == STDIN else str(item.path)
        while True:
            try:
                return self._intake.accept_file(source, name, settings.options, priority, self._sender)
            except BacklogError:
                self._say_once("the backlog is at its limit; waiting for room")
                time.sleep(BACKLOG_PAUSE)

    def _finished(self, record: Record, bar: "tqdm[NoReturn]") -> Record:
        started, before = time.monotonic(), bar.n
        hint_at = started + HINT_AFTER
        while True:
            record = self._intake.store.get(record.id)
            bar.update(before + record.progress.pages - bar.n)
            if record.is_finished:
                return record
            if time.monotonic() >= hint_at:
                self._hint()
                hint_at += HINT_AFTER
            time.sleep(pause_after(time.monotonic() - started))

    def _hint(self) -> None:
        with suppress(RedisError):
            for queue, processes in self._intake.board.worker_processes().items():
                if not processes:
                    self._say_once(
                        f"still waiting: no worker has this queue; run `warraq worker --queue {queue}`"
                    )
            return
        self._say_once(
            "still waiting: Redis does not answer; the documents are safe, and are read when it does"
        )

    def _deliver(self, item: Input, record: Record) -> None:
        for line in failure_lines(record):
            self._fail(line, InputError.exit_status)
        if record.status == "failed":
            return
        store, formats = self._intake.store, self._intake.settings.formats
        if self._output:
            for target in (self._output / f"{item.stem}{FORMATS[format].suffix}" for format in formats):
                if os.path.realpath(target) in self._scans:
                    raise OutputError(f"{target}: this is one of the scans; write to another folder")
            for notice in save_results(store, record, formats, self._output / item.stem):
                self._say_once(one_line(notice))
            return
        if warning := unread_warning(record.name, record.progress.unread):
            self._say_once(one_line(warning))
        with contents(store, record, formats[0]) as found, tqdm.external_write_mode():
            sys.stdout.buffer.write(b"\f" if self._printed and formats[0] == "txt" else b"")
            write(found, formats[0], sys.stdout.buffer)
            sys.stdout.buffer.flush()
        for notice in found.notices:
            self._say_once(one_line(notice))
        self._printed = True

    @contextmanager
    def _going_on(self) -> Iterator[None]:
        try:
            yield
        except (InputError, OutputError, SettingError, NotFoundError, ConflictError) as error:
            self._fail(str(error), error.exit_status)

    def _fail(self, message: str, status: int) -> None:
        tqdm.write(f"warraq: {one_line(message)}", sys.stderr)
        self._status = self._status or status

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            tqdm.write(f"warraq: {message}", sys.stderr)
