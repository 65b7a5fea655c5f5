"""A page as the proofreader handles it: sections of printed lines, which in a table belong to cells."""

import hashlib
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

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

    @staticmethod
    def of(read: Line, cell: int | None = None, is_drawn: bool = False) -> "PrintedLine":
        return PrintedLine(line_id(read), read.box, read, None, cell, is_drawn)

    @property
    def machine(self) -> tuple[Word, ...]:
        return self.read.words if self.read else ()

    @property
    def as_read(self) -> tuple[Entry, ...]:
        return tuple(Entry(word.text, word.box) for word in self.machine)

    @property
    def entries(self) -> tuple[Entry, ...]:
        return self.as_read if self.edited is None else self.edited

    def holding(self, words: Sequence[Word], entries: Sequence[Entry]) -> "PrintedLine":
        """A line like this one, with other words of the machine's and other entries over them."""
        box = Box.around([*(word.box for word in words), *(entry.box for entry in entries)] or [self.box])
        read = replace(self.read or Line(box), box=box, words=tuple(words), baseline=(), polygon=())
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

    @staticmethod
    def of(block: Block, rotation: int) -> "Section":
        lines = [
            PrintedLine.of(line, number)
            for number, (_, words) in enumerate(block.cells())
            for line in cell_lines(words, rotation)
        ]
        own = lines if block.table else list(map(PrintedLine.of, block.lines))
        (section := Section(block.kind, block.box, own, block.table, block.level)).fill_cells()
        return section

    @staticmethod
    def from_stored(stored: StoredSection, page: Page) -> "Section":
        """Words get their readings back from the page, where it has them."""
        whole = {(word.box, word.text): word for word in page.words()}
        lines = []
        for line in stored.lines:
            words = tuple(whole.get((word.box, word.text), word) for word in line.read.words)
            read = replace(line.read, words=words)
            lines.append(PrintedLine(line.id, read.box, read, None, line.cell, line.is_drawn))
        return Section(stored.kind, stored.box, lines, stored.table, stored.level)

    def stored(self) -> StoredSection:
        lines = []
        for line in self.lines:
            words = tuple(replace(word, readings=()) for word in line.machine)
            read = replace(line.read or Line(line.box), words=words)
            lines.append(StoredLine(line.id, read, line.cell, line.is_drawn))
        return StoredSection(self.kind, self.box, tuple(lines), self.table, self.level)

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
    words = (word for line in lines for word in line.words)
    runs = (tuple(run) for _, run in itertools.groupby(words, lambda word: table.cells[word.cell or 0].row))
    return tuple(Line(Box.around(word.box for word in run), run, table.direction) for run in runs)


def line_id(line: Line) -> str:
    return _fingerprint([line.box, [(word.text, word.box) for word in line.words]])


def basis_of(page: Page) -> str:
    return _fingerprint([[line_id(line) for line in block.lines] for block in page.blocks])


def _fingerprint(value: object) -> str:
    return hashlib.blake2b(msgspec.json.encode(value), digest_size=8).hexdigest()
