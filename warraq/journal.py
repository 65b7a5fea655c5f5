"""A document's finished pages on disk. They cost no memory there, and an interrupted run can take them up."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

import msgspec

from warraq.common.document import Page
from warraq.common.files import unwritable
from warraq.common.formats.contents import LazyPages
from warraq.common.options import Options

FORMAT = "warraq.journal"
VERSION = 1
_FIRST_OPTIONS = 10


@dataclass(frozen=True)
class _Entry:
    number: int
    error: str | None


def options_stamp(options: Options) -> str:
    """Options that came after the first release count only when set, so that its journals are taken up."""
    shown = (
        f"{option.name}={getattr(options, option.name)!a}"
        for place, option in enumerate(fields(Options))
        if place < _FIRST_OPTIONS or getattr(options, option.name) != option.default
    )
    return f"Options({', '.join(shown)})"


class Journal(LazyPages):
    """A line that says what is being read and how, then a line of JSON for each page."""

    def __init__(self, path: Path, numbers: Sequence[int], stamp: object) -> None:
        super().__init__(numbers)
        self.path = path
        self._head = msgspec.json.encode({"format": FORMAT, "version": VERSION, "stamp": stamp}) + b"\n"
        self._offsets: dict[int, int] = {}
        self._end = 0

    def recover(self) -> None:
        """Take up the pages that an earlier run read well, if it read the same file in the same way."""
        with suppress(OSError, msgspec.DecodeError, UnicodeError), self.path.open("rb") as file:
            if file.readline() != self._head:
                return
            self._end = file.tell()
            while (line := file.readline()).endswith(b"\n"):
                entry = msgspec.json.decode(line, type=_Entry)
                if entry.error is None:
                    self._offsets[entry.number] = self._end
                self._end = file.tell()

    def missing(self) -> list[int]:
        return [number for number in self.numbers if number not in self._offsets]

    def add(self, page: Page) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.truncate(self._end)
                start = self._end or file.write(self._head)
                self._end = start + file.write(msgspec.json.encode(page) + b"\n")
        except OSError as error:
            raise unwritable(self.path.parent, error) from error
        self._offsets[page.number] = start

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def fetch(self, number: int) -> Page:
        with self.path.open("rb") as file:
            file.seek(self._offsets[number])
            return msgspec.json.decode(file.readline(), type=Page)
