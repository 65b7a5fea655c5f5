"""What the writers work from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from warraq.common.document import Document, Page


@dataclass(frozen=True)
class Contents:
    """A document whose pages may be fetched from disk one by one, and the scan that it was read from."""

    name: str
    profile: str
    pages: Sequence[Page]
    original: Path | bytes | None = None

    @staticmethod
    def of(document: Document, original: Path | bytes | None = None) -> "Contents":
        return Contents(document.name, document.profile, document.pages, original)
