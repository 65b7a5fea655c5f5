"""The working copy that the steps of composing change. It holds only what they need of a page.

Lengths are in inches on the upright page, so that pages of unlike resolution and turn can be compared.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import msgspec

from warraq.common.bidi import Direction
from warraq.common.compose.items import Gap, ParagraphKind, Picture
from warraq.common.document import Box, Cell, Style
from warraq.common.rect import Rect


class Frame(NamedTuple):
    """From the pixels of a scan to its upright page, whose middle is at zero."""

    middle: tuple[float, float]
    cosine: float
    sine: float
    """Of the angle by which the page lies turned."""
    dpi: float

    def upright(self, box: Box) -> Rect:
        cosine, sine = self.cosine, self.sine
        x, y = (box.left + box.right) / 2 - self.middle[0], (box.top + box.bottom) / 2 - self.middle[1]
        x, y = x * cosine + y * sine, y * cosine - x * sine
        width, height = (box.height, box.width) if abs(sine) > abs(cosine) else (box.width, box.height)
        # The box around a slanting line is taller than the line.
        tall = max(height - width * min(abs(sine), abs(cosine)), height / 2)
        x, y, across, down = x / self.dpi, y / self.dpi, width / 2 / self.dpi, tall / 2 / self.dpi
        return Rect(x - across, y - down, x + across, y + down)


class Token(msgspec.Struct, frozen=True, gc=False):
    """A word, or the mark of a note. A book has some 300,000, and a Struct is the quickest to make."""

    text: str
    box: Box
    style: tuple[Style, ...] = ()
    doubt: tuple[str, ...] | None = None
    note: "NoteDraft | None" = None
    clings: bool = False
    """Whether it follows the word before it with no space."""

    def but(self, **changes: object) -> "Token":
        return msgspec.structs.replace(self, **changes)


@dataclass(slots=True, eq=False)
class TextLine:
    """A printed line, or what a table's cell holds on one page."""

    words: list[Token]
    page: int
    """The page's place among those that are composed, from 0."""
    frame: Frame
    box: Rect
    size: float
    direction: Direction = "rtl"
    opens: Literal["paragraph", "item"] | None = None
    depth: int = 0
    column: tuple[float, float] = (0.0, 0.0)
    """The left and right edges of the column that it stands in."""
    gaps: tuple[Gap, ...] = ()

    @property
    def text(self) -> str:
        return " ".join([word.text for word in self.words])

    def drop_start(self, start: str) -> None:
        """Take away the text with which it starts, which may end inside a word."""
        count = len(start.replace(" ", ""))
        while count and self.words:
            word = self.words.pop(0)
            if len(word.text) > count or word.note:
                self.words.insert(0, word.but(text=word.text[count:]))
                return
            count -= len(word.text)

    def insets(self, direction: Direction) -> tuple[float, float]:
        """The white before its first word, and after its last."""
        left, right = self.box.left - self.column[0], self.column[1] - self.box.right
        return (right, left) if direction == "rtl" else (left, right)

    def spaces(self) -> list[float]:
        """The white between each word and the next."""
        boxes = [self.frame.upright(word.box) for word in self.words]
        return [max(a.left - b.right, b.left - a.right) for a, b in itertools.pairwise(boxes)]


@dataclass(slots=True)
class CellDraft:
    cell: Cell
    lines: list[TextLine]
    width: float

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines).strip()

    def set_header(self, is_header: bool) -> None:
        self.cell = replace(self.cell, is_header=is_header)


@dataclass(slots=True)
class TableDraft:
    rows: list[list[CellDraft]]
    """Each holds the cells that start in it."""
    columns: int
    direction: Direction


@dataclass(slots=True, eq=False)
class Part:
    """At first a page's block; later a paragraph, poem or table, which may lie on several pages."""

    kind: ParagraphKind
    page: int
    box: Rect
    lines: list[TextLine] = field(default_factory=list)
    level: int = 0
    is_reviewed: bool = False
    table: TableDraft | None = None
    picture: Picture | None = None
    caption: "Part | None" = None
    marker: str = ""
    is_centred: bool = False

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.all_lines())

    @property
    def direction(self) -> Direction:
        """That of most of its words."""
        balance = sum(len(line.words) * (1 if line.direction == "ltr" else -1) for line in self.lines)
        return "ltr" if balance > 0 else "rtl"

    def all_lines(self) -> Iterator[TextLine]:
        yield from self.lines
        if self.table:
            yield from (line for row in self.table.rows for cell in row for line in cell.lines)
        if self.caption:
            yield from self.caption.lines

    def share_in(self, style: Style) -> float:
        """How many of its letters have the style."""
        words = [word for line in self.lines for word in line.words]
        styled = sum([len(word.text) for word in words if style in word.style])
        return styled and styled / sum([len(word.text) for word in words])

    def with_lines(self, lines: list[TextLine]) -> "Part":
        return Part(self.kind, lines[0].page, lines[0].box, lines, self.level, self.is_reviewed)


@dataclass(slots=True, eq=False)
class NoteDraft:
    mark: str
    """As it is printed before the note, or empty if none was read."""
    paragraphs: list[Part]
    number: int = 0


@dataclass(slots=True, eq=False)
class Sheet:
    """A page."""

    number: int
    width: float
    height: float
    parts: list[Part]
    unread: list[tuple[Rect, Gap]]
    label: str = ""
    """Its printed number, if that is known."""


def lines_by_page(parts: Iterable[Part]) -> dict[int, list[TextLine]]:
    found: dict[int, list[TextLine]] = {}
    for line in (line for part in parts for line in part.all_lines()):
        found.setdefault(line.page, []).append(line)
    return found
