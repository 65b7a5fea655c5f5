"""What the store holds. Every record names its format and version."""

import functools
import hashlib
import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, Protocol, TypeVar, get_args

import msgspec

from warraq.common.document import Page
from warraq.common.options import Options
from warraq.common.page_ranges import page_numbers
from warraq.common.store.errors import UnreadableRecordError

VERSION = 1
PAGE_VERSION = 3
"""Of the stored page, whose blocks may be tables since version 2, and which has warnings since version 3."""
EDITS_VERSION = 2

Status = Literal["queued", "running", "done", "failed"]
Priority = Literal["high", "normal"]
Metadata = dict[str, str | int | float | bool | None]
PRIORITIES: tuple[Priority, ...] = get_args(Priority)


@dataclass(frozen=True)
class Progress:
    """A tally of a document's finished pages."""

    pages: int = 0
    """Read or failed."""
    words: int = 0
    confidence: float | None = None
    """The mean over the words."""
    failures: dict[int, str] = field(default_factory=dict)
    """The cause, by page."""
    unread: dict[int, int] = field(default_factory=dict)
    """How many places look like text and gave none, by page."""
    warnings: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """What went wrong without costing a page its text, by page."""

    def including(self, result: "PageResult") -> "Progress":
        words = self.words + result.words
        total = (self.confidence or 0) * self.words + (result.confidence or 0) * result.words
        failures = self.failures if result.error is None else self.failures | {result.number: result.error}
        unread = self.unread | {result.number: result.unread} if result.unread else self.unread
        warnings = self.warnings | {result.number: result.warnings} if result.warnings else self.warnings
        return Progress(self.pages + 1, words, total / words if words else None, failures, unread, warnings)


@dataclass(frozen=True, kw_only=True)
class Record:
    """A submitted document and its state. Times are microseconds since 1970."""

    id: str
    name: str
    size: int
    pages: int
    options: dict[str, Any]
    """Those that differ from their defaults."""
    priority: Priority
    created: int
    run: int
    """When it was last queued. Failed pages from earlier runs are read again."""
    oldest_run: int
    """All pages from runs before this one are read again."""
    status: Status = "queued"
    finished: int | None = None
    progress: Progress = field(default_factory=Progress)
    attempts: dict[int, int] = field(default_factory=dict)
    """How often each page has been tried in vain in this run."""
    sender: str = ""
    """Senders take turns."""
    metadata: Metadata = field(default_factory=dict)
    """The caller's own."""
    first_options: dict[str, Any] | None = None
    """Those that its id was made from, if it has since been read with another model."""
    kept: tuple[int, ...] = ()
    """Pages that are not read again, however old their results."""
    cancelled: bool = False
    """Its last run was stopped. The pages that it left are among the failures."""
    resent: int = 0
    """When it was last sent again after it had finished. Retention counts from then."""
    format: str = "warraq.record"
    version: int = VERSION

    @property
    def numbers(self) -> Sequence[int]:
        """Of its pages, in the file. They run from 1, unless only some were chosen."""
        chosen = self.options.get("pages")
        return _first_numbers(chosen, self.pages) if chosen else range(1, self.pages + 1)

    @property
    def is_finished(self) -> bool:
        return self.status in ("done", "failed")

    def accepts(self, result: "PageResult") -> bool:
        """Whether a stored result stands, or its page is still to be read in this run."""
        if result.error is None:
            return result.run >= self.oldest_run or result.number in self.kept
        return result.run >= self.run


@dataclass(frozen=True, kw_only=True)
class PageResult:
    """What the machine read, with a summary that spares most readers from decoding the page."""

    number: int
    run: int
    words: int
    confidence: float | None
    error: str | None
    page: msgspec.Raw
    unread: int = 0
    warnings: tuple[str, ...] = ()
    format: str = "warraq.page"
    version: int = PAGE_VERSION

    @staticmethod
    def of(page: Page, run: int) -> "PageResult":
        confidences = [word.confidence for word in page.words()]
        return PageResult(
            number=page.number,
            run=run,
            words=len(confidences),
            confidence=sum(confidences) / len(confidences) if confidences else None,
            error=page.error,
            page=msgspec.Raw(msgspec.json.encode(page)),
            unread=len(page.unread),
            warnings=page.warnings,
        )

    def decoded(self) -> Page:
        try:
            return msgspec.json.decode(self.page, type=Page)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise UnreadableRecordError(
                f"the result of page {self.number} is damaged ({error}); run `warraq check --repair`"
            ) from error


@dataclass(frozen=True, kw_only=True)
class Edits:
    """What people changed on a page, as any JSON value. Revision 0 is a page that nobody has touched."""

    revision: int = 0
    content: Any = None
    time: int = 0
    by: str = ""
    action: str = ""
    """What kind of change made this revision."""
    since: int = 0
    """When the run of such changes began that ends in this revision."""
    request: str = ""
    """Names the request that made this revision, so that one which is sent twice is applied once."""
    format: str = "warraq.edits"
    version: int = EDITS_VERSION


@dataclass(frozen=True, kw_only=True)
class Identity:
    """Tells one store from another, by whatever path or address each machine reaches it."""

    id: str
    format: str = "warraq.store"
    version: int = VERSION


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The service's defaults and limits, for those who write straight to its store."""

    options: dict[str, Any]
    limits: dict[str, int]
    format: str = "warraq.terms"
    version: int = VERSION


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """A webhook call that is still owed."""

    attempts: int = 0
    due: int = 0
    format: str = "warraq.delivery"
    version: int = VERSION


@dataclass(frozen=True, kw_only=True)
class Collection:
    """What proofreaders have taught the service."""

    words: tuple[str, ...] = ()
    reader: str = ""
    """The digest of a trained reader that is in use."""
    trained_from: str | None = None
    """The model for which that reader stands in; None for the shipped one."""
    format: str = "warraq.collection"
    version: int = VERSION


class Versioned(Protocol):
    @property
    def version(self) -> int: ...


@dataclass(frozen=True)
class _Stamp:
    version: int


@dataclass(frozen=True, order=True)
class Ticket:
    """Says that a run is unfinished. It is all name, so that one listing gives the whole backlog."""

    run: int
    id: str
    created: int
    pages: int
    priority: str
    sender: str = ""
    """A digest of the sender's name."""

    @staticmethod
    def of(record: Record) -> "Ticket":
        sender = record.sender and hashlib.sha256(record.sender.encode()).hexdigest()[:8]
        return Ticket(record.run, record.id, record.created, record.pages, record.priority, sender)

    @staticmethod
    def parse(name: str) -> "Ticket":
        run, document, created, pages, priority, *sender = name.split("-")
        return Ticket(int(run), document, int(created), int(pages), priority, *sender)

    def __str__(self) -> str:
        return f"{self.run}-{self.id}-{self.created}-{self.pages}-{self.priority}-{self.sender}".rstrip("-")


Stored = TypeVar("Stored", bound=Versioned)


def encode(record: Versioned) -> bytes:
    return msgspec.json.encode(record)


def decode(data: bytes, kind: type[Stored], key: str) -> Stored:
    try:
        if (version := msgspec.json.decode(data, type=_Stamp).version) > vars(kind)["version"]:
            raise UnreadableRecordError(
                f"the store's {key} has version {version}, which is too new; upgrade Warraq"
            )
        return msgspec.json.decode(data, type=kind)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise UnreadableRecordError(
            f"the store's {key} is damaged ({error}); restore it from a backup, or remove it and submit again"
        ) from error


@functools.lru_cache(maxsize=64)
def _first_numbers(pages: str, count: int) -> tuple[int, ...]:
    return tuple(itertools.islice(page_numbers(pages), count))


def chosen_options(options: Options) -> dict[str, Any]:
    """Without the defaults, so that an option added by a later release changes no document's id."""
    values = asdict(options)
    return {o.name: values[o.name] for o in fields(Options) if values[o.name] != o.default}


def document_id(original: Path, options: Options, metadata: Metadata | None = None) -> str:
    with original.open("rb") as file:
        digest = hashlib.sha256(hashlib.file_digest(file, "sha256").digest())
    for part in (chosen_options(options), *filter(None, [metadata])):
        digest.update(msgspec.json.encode(part, order="sorted"))
    return digest.hexdigest()[:32]
