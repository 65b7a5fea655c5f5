"""A page as the proofreader handles it: sections of printed lines, which in a table belong to cells."""

import hashlib
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import msgspec

from warraq.common.document import Block, BlockKind, Box, Line, Page, Table, Word
from warraq.common.formats.cell_lines import cell_lines
from warraq.review.records import Entry, StoredLine, StoredSection


@dataclass(eq=False)
class PrintedLine:
    id: str
    box: Box
    read: Line | None
    """None for a line that only a person found."""
    edited: tuple[Entry, ...] | None = None
    cell: int | None = None
    is_drawn: bool = False
    """Whether a person chose its box."""
    opens: Literal["paragraph", "item"] | None = None
    depth: int = 0

    @staticmethod
    def of(read: Line, cell: int | None = None, is_drawn: bool = False) -> "PrintedLine":
        return PrintedLine(line_id(read), read.box, read, None, cell, is_drawn, read.opens, read.depth)

    @property
    def machine(self) -> tuple[Word, ...]:
        return self.read.words if self.read else ()

    @property
    def as_read(self) -> tuple[Entry, ...]:
        return tuple(Entry(word.text, word.box) for word in self.machine)

    @property
    def entries(self) -> tuple[Entry, ...]:
        return self.as_read if self.edited is None else self.edited

    @property
    def text(self) -> str:
        return " ".join(entry.text for entry in self.entries if entry.text)

    def as_line(self) -> Line:
        """The machine's line, at its present place in its paragraph."""
        return replace(self.read or Line(self.box), opens=self.opens, depth=self.depth)

    def run_on(self) -> None:
        """Continue the paragraph before. A list item stays one."""
        if self.opens == "paragraph":
            self.opens = None

    def holding(self, words: Sequence[Word], entries: Sequence[Entry]) -> "PrintedLine":
        """A line like this one, with other words of the machine's and other entries over them."""
        box = Box.around([*(word.box for word in words), *(entry.box for entry in entries)] or [self.box])
        read = replace(self.as_line(), box=box, words=tuple(words), baseline=(), polygon=())
        line = PrintedLine.of(read, self.cell)
        line.edited = None if tuple(entries) == line.as_read else tuple(entries)
        return line


@dataclass(eq=False)
class Section:
    kind: BlockKind
    box: Box
    lines: list[PrintedLine]
    table: Table | None = None
    level: int | None = None
    is_reviewed: bool = False
    """Whether a person chose its kind and level."""

    @staticmethod
    def of(block: Block, rotation: int) -> "Section":
        sizes = {word.box: row.size for row in block.lines for word in row.words}
        lines = [
            PrintedLine.of(replace(line, size=sizes[line.words[0].box]), number)
            for number, (_, words) in enumerate(block.cells())
            for line in cell_lines(words, rotation)
        ]
        own = lines if block.table else list(map(PrintedLine.of, block.lines))
        section = Section(block.kind, block.box, own, block.table, block.level, block.is_reviewed)
        section.fill_cells()
        return section

    @staticmethod
    def from_stored(stored: StoredSection, page: Page) -> "Section":
        """Words get their readings back from the page, where it has them."""
        whole = {(word.box, word.text): word for word in page.words()}
        lines = []
        for line in stored.lines:
            words = tuple(whole.get((word.box, word.text), word) for word in line.read.words)
            read = replace(line.read, words=words)
            lines.append(replace(PrintedLine.of(read, line.cell, line.is_drawn), id=line.id))
        return Section(stored.kind, stored.box, lines, stored.table, stored.level, stored.is_reviewed)

    def stored(self) -> StoredSection:
        lines = []
        for line in self.lines:
            words = tuple(replace(word, readings=()) for word in line.machine)
            read = replace(line.as_line(), words=words)
            lines.append(StoredLine(line.id, read, line.cell, line.is_drawn))
        return StoredSection(self.kind, self.box, tuple(lines), self.table, self.level, self.is_reviewed)

    def insert(self, position: int, line: PrintedLine) -> None:
        """The line joins the paragraph before it, or at the top, the one after it."""
        if position:
            line.run_on()
        elif self.lines:
            line.opens = line.opens or "paragraph"
            self.lines[0].run_on()
        self.lines.insert(position, line)

    def fix_paragraphs(self) -> None:
        """The flowing formats look for missed paragraphs in a text block, unless a person has seen to it."""
        self.is_reviewed = self.is_reviewed or self.kind == "text"

    def fill_cells(self) -> None:
        """Put a table's lines in the order of its cells. An empty cell has one empty line, to type in."""
        if self.table:
            written = [line for line in self.lines if line.entries]
            empty = set(range(len(self.table.cells))) - {line.cell for line in written}
            blanks = [PrintedLine.of(Line(self.table.cells[number].box), number) for number in empty]
            self.lines = sorted(written + blanks, key=lambda line: line.cell or 0)

    def fit_box(self) -> None:
        if self.lines and not self.table:
            self.box = Box.around(line.box for line in self.lines)


def table_rows(table: Table, lines: Iterable[Line]) -> tuple[Line, ...]:
    """As the page document has them: a line for each row."""
    rows = []
    written = (line for line in lines if line.words)
    for _, run in itertools.groupby(written, lambda line: table.cells[line.words[0].cell or 0].row):
        parts = list(run)
        words = tuple(word for line in parts for word in line.words)
        size = next((line.size for line in parts if line.size), None)
        rows.append(Line(Box.around(word.box for word in words), words, table.direction, size=size))
    return tuple(rows)


def line_id(line: Line) -> str:
    return _fingerprint([line.box, [(word.text, word.box) for word in line.words]])


def basis_of(page: Page) -> str:
    return _fingerprint([[line_id(line) for line in block.lines] for block in page.blocks])


def _fingerprint(value: object) -> str:
    return hashlib.blake2b(msgspec.json.encode(value), digest_size=8).hexdigest()
