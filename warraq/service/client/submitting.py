"""What `warraq submit` does: send each file, then wait for each document and hand over its results."""

import functools
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

from tqdm import tqdm

from warraq import terminal
from warraq.common.errors import InputError, one_line
from warraq.common.formats import FORMATS
from warraq.common.formats.contents import WriterOptions
from warraq.common.inputs import Input, find_inputs
from warraq.common.inputs.finding import STDIN
from warraq.service.client.connection import Connection
from warraq.service.intake import BacklogError
from warraq.service.status import DocumentStatus, pause_after
from warraq.service.submission import Submission

BACKLOG_PAUSE = 2
HINT_AFTER = 15


@dataclass(frozen=True, kw_only=True)
class Request:
    """The command's flags."""

    submission: Submission
    """For every file, but for its name."""
    formats: tuple[str, ...]
    output: Path | None
    wait: bool
    retry: bool
    writer_options: WriterOptions


class Submitter:
    def __init__(self, service: Connection, request: Request) -> None:
        self._service, self._request = service, request
        self._failures, self._say_once = terminal.Failures(), functools.cache(terminal.say)
        self._printed = False

    def run(self, paths: Iterable[Path]) -> int:
        """Gives the exit status."""
        request, submitted = self._request, []
        inputs = find_inputs(paths, skip=[request.output] if request.output else [])
        if request.wait and not request.output:
            terminal.check_printable(request.formats, len(inputs))
        for item in inputs:
            with self._failures.going_on():
                submitted.append((item, status := self._submit(item)))
                if request.retry:
                    self._service.retry(status.id, False)
                if not request.wait:
                    print(status.id, one_line(str(item.path)), sep="\t", flush=True)
        if request.wait:
            scans, pages = terminal.Scans(inputs), sum(status.pages for _, status in submitted)
            with tqdm(total=pages, unit="page", disable=None, leave=False) as bar:
                for item, status in submitted:
                    with self._failures.going_on():
                        self._deliver(item, self._finished(status.id, bar), scans)
        return self._failures.exit_status

    def _submit(self, item: Input) -> DocumentStatus:
        if item.error:
            raise InputError(item.error)
        source = terminal.standard_input().read() if item.path == STDIN else item.path
        submission = replace(self._request.submission, name="stdin" if item.path == STDIN else item.path.name)
        while True:
            try:
                return self._service.submit(source, submission)
            except BacklogError:
                self._say_once("the backlog is at its limit; waiting for room")
                time.sleep(BACKLOG_PAUSE)

    def _finished(self, document: str, bar: "tqdm[NoReturn]") -> DocumentStatus:
        started, before = time.monotonic(), bar.n
        hint_at = started + HINT_AFTER
        while True:
            status = self._service.status(document)
            bar.update(before + status.pages_finished - bar.n)
            if status.finished:
                return status
            if time.monotonic() >= hint_at:
                for part in self._service.missing_parts():
                    self._say_once(_hint(part))
                hint_at += HINT_AFTER
            time.sleep(pause_after(time.monotonic() - started))

    def _deliver(self, item: Input, status: DocumentStatus, scans: terminal.Scans) -> None:
        output, formats = self._request.output, self._request.formats
        for line in status.failure_lines():
            self._failures.add(InputError(line))
        if status.status == "failed":
            return
        if output:
            scans.protect(output / f"{item.stem}{FORMATS[format].suffix}" for format in formats)
            notices = self._service.save(status.id, formats, output / item.stem, self._request.writer_options)
        else:
            terminal.check_printable_pages(status.name, formats, status.pages)
            with terminal.standard_output() as out:
                out.write(b"\f" if self._printed and formats[0] == "txt" else b"")
                notices = self._service.write(status.id, formats[0], out, self._request.writer_options)
            self._printed = True
        for notice in (*notices, *status.warnings()):
            self._say_once(notice)


def _hint(part: str) -> str:
    if part == "redis":
        return "still waiting: Redis does not answer; the documents are safe, and are read when it does"
    return f"still waiting: no worker has this queue; run `warraq worker --queue {part}`"
