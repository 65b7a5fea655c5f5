"""A document's state as clients see it, over HTTP and in Python alike."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta

from warraq.common.options import Options
from warraq.common.store.records import Priority, Record, Status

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
        )


def _time(microseconds: int) -> datetime:
    return datetime.fromtimestamp(0, UTC) + timedelta(microseconds=microseconds)
