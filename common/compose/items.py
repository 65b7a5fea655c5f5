"""A document as its writers see it: a sequence of paragraphs, poems, tables and pictures, without places."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from warraq.common.bidi import Direction
from warraq.common.document import BlockKind, Box, Cell, Style, UnreadReason
from warraq.common.lists import PLAIN_BULLETS
from warraq.common.order import typed_direction

ParagraphKind = BlockKind | Literal["item", "notice"]


class Span(NamedTuple):
    """Text of one look, with its spaces."""

    text: str
    style: tuple[Style, ...] = ()
    doubt: tuple[str, ...] | None = None
    """A doubtful word has its alternatives here, of which there may be none."""


@dataclass(frozen=True, slots=True)
class Note:
    """A footnote. It stands in the text where its mark does. Notes are numbered through the document."""

    number: int
    paragraphs: tuple["Paragraph", ...]


@dataclass(frozen=True, slots=True)
class PageStart:
    """The invisible place where a printed page begins."""

    label: str
    """The page's number as it is printed, or else its number in the file."""
    anchor: str
    """A name that no other page has, of ASCII letters, digits and hyphens."""
    is_wide: bool


@dataclass(frozen=True, slots=True)
class Gap:
    """Print that gave no text: a place on a page, or a whole page that failed."""

    page: int
    reason: UnreadReason | Literal["failed"]
    error: str = ""

    @property
    def text(self) -> str:
        if self.reason == "failed":
            return f"Page {self.page} could not be read: {self.error}"
        return f"[{'another script' if self.reason == 'script' else 'illegible'}, page {self.page}]"


Inline = Span | Note | PageStart | Gap
Content = tuple[Inline, ...]


def plain_text(content: Content) -> str:
    return " ".join("".join(inline.text for inline in content if isinstance(inline, Span)).split())


@dataclass(frozen=True, slots=True)
class Paragraph:
    """A notice holds only gaps."""

    kind: ParagraphKind
    content: Content
    """An item's comes without its marker."""
    direction: Direction = "rtl"
    level: int = 0
    """A heading's, from 1 to 6, or an item's depth, from 0."""
    marker: str = ""
    is_centred: bool = False

    @property
    def is_bullet(self) -> bool:
        return self.kind == "item" and self.marker in PLAIN_BULLETS

    @property
    def marked_content(self) -> Content:
        if not self.marker:
            return self.content
        first = self.content[0] if self.content else None
        if isinstance(first, Span) and first.doubt is None:
            return first._replace(text=f"{self.marker} {first.text}"), *self.content[1:]
        return Span(f"{self.marker} "), *self.content


@dataclass(frozen=True, slots=True)
class Poem:
    verses: tuple[tuple[Content, ...], ...]
    """Each has two halves, or one."""
    direction: Direction


class GridCell(NamedTuple):
    cell: Cell
    content: Content
    width: float
    """Its share of the page's width."""


@dataclass(frozen=True, slots=True)
class Grid:
    """A table. Its cells come row by row."""

    cells: tuple[GridCell, ...]
    rows: int
    columns: int
    direction: Direction
    page: int
    """The one on which it starts."""

    def texts(self, text_of: Callable[[Content], str]) -> list[list[str]]:
        """Row by row. A merged cell's text stands in its first place."""
        rows = [[""] * self.columns for _ in range(self.rows)]
        for cell, content, _ in self.cells:
            rows[cell.row][cell.column] = text_of(content)
        return rows


@dataclass(frozen=True, slots=True)
class Picture:
    """Where a picture is in the scan. Its content is what stands before it: the starts of pages."""

    page: int
    page_pixels: int
    box: Box
    rotation: int
    width: float
    """Its share of the page's width."""
    labels: str
    content: Content = ()
    caption: Paragraph | None = None

    @property
    def labels_as_text(self) -> Paragraph:
        """What is written instead where the picture cannot be, so that its labels are not lost."""
        labels = (Span(self.labels),) * bool(self.labels)
        return Paragraph("picture", self.content + labels, typed_direction(self.labels))


@dataclass(frozen=True, slots=True)
class PageBreak:
    """Comes before each page of a document that does not flow."""

    number: int
    is_wide: bool


Item = Paragraph | Poem | Grid | Picture | PageBreak


def inlines_of(item: Item) -> Iterator[Inline]:
    """All that it holds, in order. What a note holds follows the note."""
    if isinstance(item, Poem):
        contents = [half for verse in item.verses for half in verse]
    elif isinstance(item, Grid):
        contents = [cell.content for cell in item.cells]
    elif isinstance(item, Picture):
        contents = [item.content, item.caption.content if item.caption else ()]
    else:
        contents = [item.content] if isinstance(item, Paragraph) else []
    for inline in (inline for content in contents for inline in content):
        yield inline
        for paragraph in inline.paragraphs if isinstance(inline, Note) else ():
            yield from paragraph.content
