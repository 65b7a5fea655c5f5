"""What is stored of a person's work on a page."""

from dataclasses import dataclass
from typing import Any, Literal

import msgspec

from warraq.common.document import BlockKind, Box, Line, Page, Style, Table
from warraq.common.store.errors import UnreadableRecordError

FORMAT = "warraq.review"
VERSION = 4


@dataclass(frozen=True, slots=True)
class Entry:
    """A word of an edited line. One that is typed and empty was deleted: its box holds no word."""

    text: str
    box: Box
    state: Literal["read", "confirmed", "typed"] = "read"
    style: tuple[Style, ...] | None = None
    """None for that of the machine's word on the same ink."""

    @property
    def is_settled(self) -> bool:
        """Whether a person, not the machine, had the last word."""
        return self.state != "read"


@dataclass(frozen=True, slots=True)
class EditedLine:
    """A whole line as the person saw it: a re-run may cut words elsewhere, and then the neighbours count."""

    id: str
    box: Box
    words: tuple[Entry, ...] = ()


@dataclass(frozen=True, slots=True)
class StoredLine:
    id: str
    read: Line
    cell: int | None = None
    is_drawn: bool = False


@dataclass(frozen=True, slots=True)
class StoredSection:
    kind: BlockKind
    box: Box
    lines: tuple[StoredLine, ...] = ()
    table: Table | None = None
    level: int | None = None
    is_reviewed: bool = False


@dataclass(frozen=True)
class Review:
    basis: str = ""
    """The fingerprint of the reading on which `lines` were edited."""
    lines: tuple[EditedLine, ...] = ()
    checked: Page | None = None
    """On a checked page, the machine's reading that was checked. It stands in for any later one."""
    format: str = FORMAT
    version: int = VERSION
    layout: tuple[StoredSection, ...] | None = None
    """Once a person has changed the layout: all of it, with the machine's words. Later readings fill it."""
    tried: tuple[Box, ...] = ()
    """The boxes that a person had read, whether or not they gave text."""

    def stored(self) -> Any:
        return msgspec.to_builtins(self)

    @staticmethod
    def of(content: Any, number: int) -> "Review":
        if content is None:
            return Review()
        try:
            stamp = msgspec.convert(content, _Stamp)
            if stamp.format != FORMAT or stamp.version > VERSION:
                raise UnreadableRecordError(
                    f"the edits of page {number} are {stamp.format} version {stamp.version}, "
                    "which is too new; upgrade Warraq"
                )
            return msgspec.convert(content, Review)
        except msgspec.ValidationError as error:
            raise UnreadableRecordError(
                f"the edits of page {number} are damaged ({error}); restore them from a backup"
            ) from error


@dataclass(frozen=True)
class _Stamp:
    format: str
    version: int
