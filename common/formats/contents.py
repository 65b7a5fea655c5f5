"""What the writers work from."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import overload

from warraq.common.document import Document, Page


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

    @property
    def numbers(self) -> Sequence[int]:
        return (
            self.pages.numbers if isinstance(self.pages, LazyPages) else [page.number for page in self.pages]
        )

    @staticmethod
    def of(document: Document, original: Path | bytes | None = None) -> "Contents":
        return Contents(document.name, document.profile, document.pages, original)
