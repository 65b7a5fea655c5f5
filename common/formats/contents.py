"""What the writers work from."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import overload

from warraq.common.document import Document, Page
from warraq.common.errors import SettingError

CSV_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t"}
DEFAULT_CSV_SEPARATOR = "comma"


@dataclass(frozen=True)
class WriterOptions:
    """How results are written. A format ignores the options that it has no use for."""

    csv_separator: str = DEFAULT_CSV_SEPARATOR
    """One of CSV_SEPARATORS, by its name or as the sign itself."""
    flow: bool = False
    show_doubt: bool = False

    def __post_init__(self) -> None:
        if self.separator_sign not in CSV_SEPARATORS.values():
            raise SettingError(
                f"the CSV separator cannot be {self.csv_separator!r}; choose from {', '.join(CSV_SEPARATORS)}"
            )

    @property
    def separator_sign(self) -> str:
        return CSV_SEPARATORS.get(self.csv_separator, self.csv_separator)


DEFAULT_WRITER_OPTIONS = WriterOptions()


class LazyPages(Sequence[Page]):
    """Pages fetched one at a time, so that a long document needs no more memory than a short one."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self.numbers = numbers

    @abstractmethod
    def fetch(self, number: int) -> Page: ...

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Page: ...

    @overload
    def __getitem__(self, index: slice) -> list[Page]: ...

    def __getitem__(self, index: int | slice) -> Page | list[Page]:
        if isinstance(index, slice):
            return list(map(self.fetch, self.numbers[index]))
        return self.fetch(self.numbers[index])


@dataclass(frozen=True)
class Contents:
    """A document whose pages may be fetched from disk one by one, and the scan that it was read from."""

    name: str
    profile: str
    pages: Sequence[Page]
    original: Path | bytes | None = None
    notices: list[str] = field(default_factory=list)
    """What a writer has to tell the user, though it succeeds."""
    time: datetime = field(default_factory=lambda: datetime.now(UTC))
    """The only clock that a writer may use, so that a download can be made again and taken up midway."""
    options: WriterOptions = DEFAULT_WRITER_OPTIONS

    @property
    def numbers(self) -> Sequence[int]:
        return (
            self.pages.numbers if isinstance(self.pages, LazyPages) else [page.number for page in self.pages]
        )

    @staticmethod
    def of(
        document: Document,
        original: Path | bytes | None = None,
        options: WriterOptions = DEFAULT_WRITER_OPTIONS,
    ) -> "Contents":
        return Contents(document.name, document.profile, document.pages, original, options=options)
