"""A page under review: the machine's reading with a person's edits laid over it."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import msgspec

from warraq.common.document import Block, BlockKind, Box, Line, Page, Table, Word, overlap
from warraq.review.anchoring import Row, anchor
from warraq.review.geometry import Frame, in_one_row, share_ink
from warraq.review.records import EditedLine, Entry, Review

DOUBTS = ("doubtful", "suspect", "unknown")
"""The flags that ask for a person's look."""

_JOINS_BLOCK = 1.5
"""In line heights: an added line farther than this from every block starts its own."""


@dataclass(eq=False)
class Section:
    kind: BlockKind
    box: Box
    rows: list[Row]
    table: Table | None = None
    level: int | None = None


class Proof:
    def __init__(self, page: Page, review: Review) -> None:
        is_outdated = review.checked and (page.error or _basis(review.checked) != _basis(page))
        self.page = review.checked if review.checked and is_outdated else page
        self.is_checked = review.checked is not None
        self.sections = [
            Section(block.kind, block.box, list(map(_row, block.lines)), block.table, block.level)
            for block in self.page.blocks
        ]
        self._as_read = {_line_id(line): line for line in self.page.lines()}
        self._frame = Frame(self.page.rotation + self.page.skew)
        self._basis = _basis(self.page)
        known = {row.id: row for row in self.rows()}
        is_same_reading, others = review.basis == self._basis, []
        for line in review.lines:
            # A word that was typed past the line's end may be one that a new reading has found elsewhere.
            is_within = Box.around([line.box, *(word.box for word in line.words)]) == line.box
            if line.id in known and (is_same_reading or is_within):
                known[line.id].edited = line.words
            else:
                others.append(line)
        for line in others:
            (self._add if is_same_reading else self._anchor)(line)

    def rows(self) -> Iterator[Row]:
        return (row for section in self.sections for row in section.rows)

    def edit(self, line: EditedLine) -> None:
        """A line of an unknown id is new if it has no words yet, and otherwise from an earlier reading."""
        row = next((row for row in self.rows() if row.id == line.id), None)
        if row is None and line.words:
            self._anchor(line, overrules=True)
        elif row is None:
            self._add(line)
        elif row.machine is None and line.words and not any(word.text for word in line.words):
            for section in self.sections:
                section.rows = [other for other in section.rows if other is not row]
        else:
            row.edited = None if line.words == replace(row, edited=None).entries else line.words

    def review(self, checked: bool) -> Review:
        lines = tuple(
            EditedLine(row.id, row.box, row.entries)
            for row in self.rows()
            if row.edited is not None or row.machine is None
        )
        return Review(self._basis, lines, _bare(self.page) if checked else None)

    def result(self) -> Page:
        """The page as downloads give it."""
        blocks = []
        for section in self.sections:
            lines = tuple(line for row in section.rows if (line := self._line(row)))
            if lines or section.kind == "picture":
                box = Box.around([section.box, *(line.box for line in lines)])
                blocks.append(Block(box, section.kind, lines, section.table, section.level))
        return replace(self.page, blocks=tuple(blocks), unread=self.unread())

    def unread(self) -> tuple[Box, ...]:
        """What gave the machine no text, less what a person has typed over or checked."""
        typed = [entry.box for row in self.rows() for entry in row.edited or () if entry.is_settled]
        left = (box for box in self.page.unread if not any(overlap(box, other) for other in typed))
        return () if self.is_checked else tuple(left)

    def words(self, row: Row) -> list[Word]:
        """One for each of the row's entries, deleted ones too."""
        if row.edited is None:
            return list(row.machine or ())
        return [self._word(entry, row.machine or ()) for entry in row.edited]

    def _line(self, row: Row) -> Line | None:
        words = [word for word in self.words(row) if word.text]
        if self.is_checked:
            words = [replace(w, flags=(*(f for f in w.flags if f not in DOUBTS), "checked")) for w in words]
        if words:
            box = row.box if row.edited is None else Box.around(w.box for w in words)
            read = self._as_read.get(row.id)
            if read and read.words:
                return replace(
                    read, box=box, words=tuple(words), polygon=read.polygon if box == read.box else ()
                )
            return Line(box, tuple(words), opens="paragraph")
        return self._as_read[row.id] if row.machine == () and row.edited is None else None

    def _word(self, entry: Entry, machine: tuple[Word, ...]) -> Word:
        same = next((word for word in machine if (word.box, word.text) == (entry.box, entry.text)), None)
        if not entry.is_settled:
            return same or Word(entry.text, entry.box, 0.5, "earlier-run", flags=("doubtful",))
        readings, cell = next(
            ((word.readings, word.cell) for word in machine if word.box == entry.box), ((), None)
        )
        return Word(entry.text, entry.box, 1.0, entry.state, readings, flags=("reviewed",), cell=cell)

    def _anchor(self, line: EditedLine, overrules: bool = False) -> None:
        homeless = anchor(line, list(self.rows()), self._frame, overrules)
        if any(word.text and word.is_settled for word in homeless):
            self._add(replace(line, words=homeless))

    def _add(self, line: EditedLine) -> None:
        row, upright = Row(line.id, line.box, None, line.words), self._frame.upright
        rect = upright(line.box)
        others = [(section, other) for section in self.sections for other in section.rows]
        if not others:
            self.sections.append(Section("text", line.box, [row]))
            return
        column = [pair for pair in others if upright(pair[1].box).shared_width(rect) > 0] or others
        section, nearest = min(column, key=lambda pair: upright(pair[1].box).distance_to(rect))
        beside = upright(nearest.box)
        is_abreast = in_one_row(beside, rect) and not share_ink(beside, rect)
        follows = beside.x > rect.x if is_abreast else beside.y < rect.y
        position = section.rows.index(nearest) + follows
        if 0 < position < len(section.rows) or beside.distance_to(rect) < _JOINS_BLOCK * rect.height:
            section.rows.insert(position, row)
        else:
            self.sections.insert(self.sections.index(section) + follows, Section("text", line.box, [row]))


def _row(line: Line) -> Row:
    return Row(_line_id(line), line.box, line.words, direction=line.direction if line.words else None)


def _line_id(line: Line) -> str:
    return _fingerprint([line.box, [(word.text, word.box) for word in line.words]])


def _basis(page: Page) -> str:
    return _fingerprint([[_line_id(line) for line in block.lines] for block in page.blocks])


def _fingerprint(value: object) -> str:
    return hashlib.blake2b(msgspec.json.encode(value), digest_size=8).hexdigest()


def _bare(page: Page) -> Page:
    """Without readings and alternatives, which are most of a page's size."""

    def bare(line: Line) -> Line:
        return replace(line, words=tuple(replace(w, readings=(), alternatives=()) for w in line.words))

    return replace(page, blocks=tuple(replace(b, lines=tuple(map(bare, b.lines))) for b in page.blocks))
