"""A document's state as clients see it, over HTTP and in Python alike."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta

from warraq.common.errors import unread_warning
from warraq.common.options import Options
from warraq.common.store.documents import CANCELLED
from warraq.common.store.records import Metadata, Priority, Record, Status

OPERATOR_OPTIONS = ("lm", "model", "words")
"""Paths on the service's machines: HTTP clients neither set nor see them."""


@dataclass(frozen=True)
class PageFailure:
    page: int
    cause: str


@dataclass(frozen=True)
class UnreadPlaces:
    """How many places on a page look like text and gave none. The page document has their boxes."""

    page: int
    places: int


@dataclass(frozen=True)
class PageWarning:
    """Something went wrong on a page, which still gave its text."""

    page: int
    warning: str


@dataclass(frozen=True)
class DocumentStatus:
    """A document is `done` if any page could be read, and `failed`, with an `error`, if none could."""

    id: str
    status: Status
    name: str
    size: int
    priority: Priority
    options: dict[str, str | tuple[str, ...] | None]
    created: datetime
    finished: datetime | None
    pages: int
    pages_finished: int
    words: int
    confidence: float | None
    failures: tuple[PageFailure, ...]
    error: str | None
    unread: tuple[UnreadPlaces, ...] = ()
    page_numbers: tuple[int, ...] | None = None
    """Only where some of the file's pages were chosen."""
    metadata: Metadata = field(default_factory=dict)
    cancelled: bool = False
    page_warnings: tuple[PageWarning, ...] = ()

    @property
    def numbers(self) -> Sequence[int]:
        return self.page_numbers or range(1, self.pages + 1)

    def failure_lines(self) -> list[str]:
        """Each failed page's cause, in a line that names the file."""
        left = [failure for failure in self.failures if failure.cause == CANCELLED]
        lines = [
            f"{self.name}{f', page {failure.page}' * (self.numbers[-1] > 1)}: {failure.cause}"
            for failure in self.failures
            if failure.cause != CANCELLED
        ]
        return (
            [*lines, f"{self.name}: cancelled, with {len(left)} of {self.pages} pages unread"]
            if left
            else lines
        )

    def warnings(self) -> list[str]:
        lines = [f"{self.name}, page {entry.page}: {entry.warning}" for entry in self.page_warnings]
        unread = unread_warning(self.name, {entry.page: entry.places for entry in self.unread})
        return [*lines, unread] if unread else lines

    @staticmethod
    def of(record: Record) -> "DocumentStatus":
        progress = record.progress
        failures = tuple(PageFailure(*failure) for failure in sorted(progress.failures.items()))
        options = asdict(Options(**record.options))
        return DocumentStatus(
            id=record.id,
            status=record.status,
            name=record.name,
            size=record.size,
            priority=record.priority,
            options={name: value for name, value in options.items() if name not in OPERATOR_OPTIONS},
            created=_time(record.created),
            finished=_time(record.finished) if record.finished else None,
            pages=record.pages,
            pages_finished=progress.pages,
            words=progress.words,
            confidence=None if progress.confidence is None else round(progress.confidence, 4),
            failures=failures,
            error=failures[0].cause if record.status == "failed" else None,
            unread=tuple(UnreadPlaces(*entry) for entry in sorted(progress.unread.items())),
            page_numbers=tuple(record.numbers) if options["pages"] else None,
            metadata=record.metadata,
            cancelled=record.cancelled,
            page_warnings=tuple(
                PageWarning(page, warning)
                for page, own in sorted(progress.warnings.items())
                for warning in own
            ),
        )


def _time(microseconds: int) -> datetime:
    return datetime.fromtimestamp(0, UTC) + timedelta(microseconds=microseconds)


def pause_after(waited: float) -> float:
    """Look at a status often at first, so that a short wait is not made much longer."""
    return min(0.5, 0.05 + waited / 20)
