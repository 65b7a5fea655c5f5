"""A document's finished pages on disk. They cost no memory there, and an interrupted run can take them up."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import overload

import msgspec

from warraq.common.document import Page
from warraq.common.formats import unwritable

FORMAT = "warraq.journal"
VERSION = 1


@dataclass(frozen=True)
class _Entry:
    number: int
    error: str | None


class Journal(Sequence[Page]):
    """A line that says what is being read and how, then a line of JSON for each page."""

    def __init__(self, path: Path, count: int, stamp: object) -> None:
        self.path, self._count = path, count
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
        return [number for number in range(1, self._count + 1) if number not in self._offsets]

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

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Page: ...

    @overload
    def __getitem__(self, index: slice) -> list[Page]: ...

    def __getitem__(self, index: int | slice) -> Page | list[Page]:
        if isinstance(index, slice):
            return [self[at] for at in range(self._count)[index]]
        offset = self._offsets[range(self._count)[index] + 1]
        with self.path.open("rb") as file:
            file.seek(offset)
            return msgspec.json.decode(file.readline(), type=Page)
