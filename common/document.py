"""The page document: what Warraq found, and the one source of every output format."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import msgspec

from warraq.common.bidi import Direction
from warraq.common.errors import InputError
from warraq.common.order import letter_counts

FORMAT = "warraq.document"
VERSION = 3
DOUBTFUL_BELOW = 0.8
"""A word of less confidence is flagged for a person to look at."""

BlockKind = Literal["text", "heading", "verse", "caption", "header", "footer", "footnote", "picture", "table"]
Script = Literal["Arab", "Latn", "Zyyy"]
"""As in ISO 15924. Zyyy is for numbers and signs."""
Style = Literal["bold", "underlined", "raised"]
"""A raised word is set small and high, as a footnote's mark is."""
Point = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Box:
    """Pixels of the original image, from its top left corner; right and bottom are exclusive."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @staticmethod
    def around(boxes: Iterable["Box"]) -> "Box":
        lefts, tops, rights, bottoms = zip(*((b.left, b.top, b.right, b.bottom) for b in boxes), strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))


UnreadReason = Literal["illegible", "script"]
"""The print could not be made out, or it is in a script that Warraq does not read."""


@dataclass(frozen=True, slots=True, eq=False)
class Unread(Box):
    """A place that looks like text and gave none. It equals any box with its edges."""

    reason: UnreadReason = "illegible"

    @staticmethod
    def at(box: Box, reason: UnreadReason) -> "Unread":
        return Unread(box.left, box.top, box.right, box.bottom, reason)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Box) and Box.around([self]) == Box.around([other])

    def __hash__(self) -> int:
        return hash(Box.around([self]))


def overlap(a: Box, b: Box) -> bool:
    return a.left < b.right and b.left < a.right and a.top < b.bottom and b.top < a.bottom


def _distance(inner: Box, outer: Box) -> tuple[float, float]:
    """From the middle of one box to the other, and then to its middle."""
    x, y = (inner.left + inner.right) / 2, (inner.top + inner.bottom) / 2
    outside = max(outer.left - x, x - outer.right, 0) + max(outer.top - y, y - outer.bottom, 0)
    return outside, abs(2 * x - outer.left - outer.right) + abs(2 * y - outer.top - outer.bottom)


@dataclass(frozen=True, slots=True)
class Reading:
    """What one reader saw in one version of the word's image; the source is "reader/version"."""

    source: str
    text: str
    confidence: float


@dataclass(frozen=True, slots=True)
class Alternative:
    """A runner-up of the vote."""

    text: str
    confidence: float


@dataclass(frozen=True, slots=True)
class Word:
    """A word with its attached punctuation, in logical order, and why it won the vote.

    Its script follows from its text. In a table, cell is its index among the table's cells.
    """

    text: str
    box: Box
    confidence: float
    reason: str = ""
    readings: tuple[Reading, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    flags: tuple[str, ...] = ()
    script: Script = "Zyyy"
    cell: int | None = None
    style: tuple[Style, ...] = ()

    @property
    def is_doubtful(self) -> bool:
        return "checked" not in self.flags and (self.confidence < DOUBTFUL_BELOW or "doubtful" in self.flags)

    def __post_init__(self) -> None:
        arabic, latin = letter_counts(self.text)
        object.__setattr__(self, "script", "Latn" if latin > arabic else "Arab" if arabic else "Zyyy")


@dataclass(frozen=True, slots=True)
class Line:
    """Words in logical order. A line without words was found but gave no text. In a table it is a row.

    The baseline runs from the left of the upright text. A line that opens nothing continues the paragraph or
    list item before it; depth counts the lists around an item, from 0. Size is the height of its type in
    pixels, from the ascenders' tops to the descenders' ends, if that is known.
    """

    box: Box
    words: tuple[Word, ...] = ()
    direction: Direction | None = None
    baseline: tuple[Point, ...] = ()
    polygon: tuple[Point, ...] = ()
    opens: Literal["paragraph", "item"] | None = None
    depth: int = 0
    size: float | None = None

    def __post_init__(self) -> None:
        if self.direction is None:  # As in documents of version 1.
            scripts = {word.script for word in self.words}
            object.__setattr__(self, "direction", "ltr" if scripts - {"Zyyy"} == {"Latn"} else "rtl")

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


@dataclass(frozen=True, slots=True)
class Cell:
    """Rows count from the top and columns from the one that is read first, both from 0."""

    row: int
    column: int
    box: Box
    row_span: int = 1
    column_span: int = 1
    is_header: bool = False


@dataclass(frozen=True, slots=True)
class Table:
    """A grid that its cells fill, row by row. Their words are in the block's lines."""

    rows: int
    columns: int
    cells: tuple[Cell, ...]
    direction: Direction = "rtl"


@dataclass(frozen=True, slots=True)
class Block:
    """Lines that are read one after another, or a picture, whose lines are its labels.

    Headings have a level, from 1, which ranks them within their page. In a reviewed block a person chose the
    kind and the level, which then hold for the whole document.
    """

    box: Box
    kind: BlockKind = "text"
    lines: tuple[Line, ...] = ()
    table: Table | None = None
    level: int | None = None
    is_reviewed: bool = False

    def cells(self) -> list[tuple[Cell, list[Word]]]:
        """A table's cells, each with its words. A word that names no cell is in the one that it lies in."""
        found: list[tuple[Cell, list[Word]]] = [
            (cell, []) for cell in (self.table.cells if self.table else ())
        ]
        for word in (word for line in self.lines for word in line.words) if found else ():
            if word.cell is not None and 0 <= word.cell < len(found):
                found[word.cell][1].append(word)
            else:
                min(found, key=lambda entry: _distance(word.box, entry[0].box))[1].append(word)
        return found

    def rows(self) -> list[list[str]]:
        """A table's text, ready for `pandas.DataFrame`. A merged cell's text stands in its first place."""
        grid = [[""] * self.table.columns for _ in range(self.table.rows)] if self.table else []
        for cell, words in self.cells():
            grid[cell.row][cell.column] = " ".join(word.text for word in words)
        return grid

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines if line.words)


@dataclass(frozen=True, slots=True)
class Page:
    """Blocks in reading order. A page that could not be read has none, and an error.

    The text lies turned clockwise in the original image by rotation (0, 90, 180 or 270) plus skew degrees.
    Unread are the places that look like text and gave none. Warnings are plain sentences for the user, each
    about something that went wrong without costing the page its text.
    """

    number: int
    width: int
    height: int
    dpi: float | None = None
    rotation: int = 0
    skew: float = 0.0
    blocks: tuple[Block, ...] = ()
    error: str | None = None
    unread: tuple[Unread, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return "\n".join(f"{text}\n" for block in self.blocks if (text := block.text))

    def lines(self) -> Iterator[Line]:
        return (line for block in self.blocks for line in block.lines)

    def words(self) -> Iterator[Word]:
        return (word for line in self.lines() for word in line.words)

    def tables(self) -> Iterator[Block]:
        return (block for block in self.blocks if block.table)


@dataclass(frozen=True, slots=True)
class Document:
    """The pages of one input file, numbered from 1."""

    name: str
    profile: str
    pages: tuple[Page, ...]
    format: str = FORMAT
    version: int = VERSION

    @property
    def text(self) -> str:
        """Plain text: a blank line between blocks, a form feed between pages."""
        return "\f".join(page.text for page in self.pages)

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    @staticmethod
    def from_json(data: str | bytes, name: str = "document") -> "Document":
        """Read a stored document; `name` is what an error calls it."""
        try:
            stamp = msgspec.json.decode(data, type=_Stamp)
            if stamp.format != FORMAT:
                raise InputError(f"{name}: not a page document: its format is {stamp.format!r}")
            if stamp.version > VERSION:
                raise InputError(f"{name}: page document version {stamp.version} is too new; upgrade Warraq")
            return replace(msgspec.json.decode(data, type=Document), version=VERSION)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError(f"{name}: not a page document: {error}") from error


@dataclass(frozen=True)
class _Stamp:
    format: str
    version: int
