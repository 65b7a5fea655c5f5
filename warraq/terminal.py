"""What `warraq ocr` and `warraq submit` share: going on past bad files, and where results may go."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from tqdm import tqdm

from warraq.common.errors import InputError, OutputError, SettingError, WarraqError, one_line
from warraq.common.files import unwritable
from warraq.common.formats import JOINABLE
from warraq.common.inputs import Input
from warraq.common.store.errors import ConflictError, NotFoundError
from warraq.workers.processes import ProcessError


class Failures:
    def __init__(self) -> None:
        self.exit_status = 0
        """That of the first."""

    def add(self, error: WarraqError) -> None:
        say(str(error))
        self.exit_status = self.exit_status or error.exit_status

    @contextmanager
    def going_on(self, name: str = "") -> Iterator[None]:
        """Whatever concerns one file alone is told, and ends only this block."""
        try:
            yield
        except ProcessError as error:
            self.add(WarraqError(f"{name}: {error}"))
        except (InputError, OutputError, SettingError, NotFoundError, ConflictError) as error:
            self.add(error)


class Scans:
    """The inputs, which no result may replace."""

    def __init__(self, inputs: Iterable[Input]) -> None:
        self._paths = {os.path.realpath(item.path) for item in inputs}

    def protect(self, outputs: Iterable[Path]) -> None:
        for path in outputs:
            if os.path.realpath(path) in self._paths:
                raise OutputError(f"{path}: this is one of the scans; write to another folder")


def say(message: str) -> None:
    tqdm.write(f"warraq: {one_line(message)}", sys.stderr)


def check_printable(formats: Sequence[str], files: int) -> None:
    if len(formats) > 1:
        raise SettingError("standard output takes one format; give -o DIR for several")
    if files > 1 and formats[0] not in JOINABLE:
        raise SettingError(f"standard output takes one {formats[0]} file; give -o DIR for several")


def check_printable_pages(name: str, formats: Sequence[str], pages: int) -> None:
    if formats[0] == "page" and pages > 1:
        raise SettingError(f"{name}: a PAGE file holds one page; give -o DIR for its {pages}")


def standard_input() -> BinaryIO:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("stdin: nothing is piped in; give a file, or pipe one")
    return sys.stdin.buffer


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    try:
        with tqdm.external_write_mode():
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise  # The reader has had enough, as `head` does; click then exits quietly.
    except OSError as error:
        raise unwritable(Path("standard output"), error) from error
