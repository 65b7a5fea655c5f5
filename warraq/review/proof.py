"""A page under review: the machine's reading with a person's layout and edits laid over it."""

from collections.abc import Iterator
from dataclasses import replace

from warraq.common.bidi import Direction
from warraq.common.document import Block, Box, Line, Page, Style, Unread, Word, overlap
from warraq.common.order import letter_counts, typed_direction
from warraq.review.anchoring import anchor, refill
from warraq.review.geometry import Frame, in_one_row, share_ink
from warraq.review.records import EditedLine, Entry, Review
from warraq.review.sections import PrintedLine, Section, basis_of, line_id, table_rows

DOUBTS = ("doubtful", "suspect", "unknown")
"""The flags that ask for a person's look."""

_JOINS_BLOCK = 1.5
"""In line heights: an added line farther than this from every block starts its own."""


class Proof:
    def __init__(self, page: Page, review: Review) -> None:
        is_outdated = review.checked and (page.error or basis_of(review.checked) != basis_of(page))
        self.page = page = review.checked if review.checked and is_outdated else page
        self.is_checked, self.is_arranged = review.checked is not None, review.layout is not None
        self.frame = Frame(page.rotation + page.skew)
        self.tried = list(review.tried)
        self._basis = basis_of(page)
        is_same_reading = review.basis == self._basis
        if review.layout is None:
            self.sections = [Section.of(block, page.rotation) for block in page.blocks]
        else:
            self.sections = [Section.from_stored(stored, page) for stored in review.layout]
            for found in () if is_same_reading else refill(self.sections, page, self.frame):
                self.place(PrintedLine.of(found))
        known, others = {line.id: line for line in self.lines()}, []
        rows = {line_id(row) for block in page.tables() for row in block.lines} - known.keys()
        for line in review.lines:
            # A word that was typed past the line's end may be one that a new reading has found elsewhere.
            is_within = Box.around([line.box, *(word.box for word in line.words)]) == line.box
            if line.id in known and (is_same_reading or is_within):
                known[line.id].edited = line.words
            elif line.id in rows:
                self._share_out(line)
            else:
                others.append(line)
        for line in others:
            (self._add if is_same_reading else self.anchor)(line)

    def lines(self) -> Iterator[PrintedLine]:
        return (line for section in self.sections for line in section.lines)

    def edit(self, edited: EditedLine) -> None:
        """A line of an unknown id is new if it has no words yet, and otherwise from an earlier reading."""
        line = next((line for line in self.lines() if line.id == edited.id), None)
        if line is None and edited.words:
            self.anchor(edited, overrules=True)
        elif line is None:
            self._add(edited)
        elif line.read is None and edited.words and not any(word.text for word in edited.words):
            for section in self.sections:
                section.lines = [other for other in section.lines if other is not line]
        else:
            line.edited = None if edited.words == line.as_read else edited.words

    def review(self, checked: bool) -> Review:
        lines = tuple(
            EditedLine(line.id, line.box, line.entries)
            for line in self.lines()
            if line.edited is not None or line.read is None
        )
        layout = tuple(section.stored() for section in self.sections) if self.is_arranged else None
        reading = _bare(self.page) if checked else None
        return Review(self._basis, lines, reading, layout=layout, tried=tuple(self.tried))

    def result(self) -> Page:
        """The page as downloads give it."""
        blocks = []
        for section in self.sections:
            lines = tuple(self._edited_lines(section))
            lines = table_rows(section.table, lines) if section.table else lines
            if lines or section.kind == "picture":
                box = Box.around([section.box, *(line.box for line in lines)])
                blocks.append(
                    Block(box, section.kind, lines, section.table, section.level, section.is_reviewed)
                )
        return replace(self.page, blocks=tuple(blocks), unread=self.unread())

    def unread(self) -> tuple[Unread, ...]:
        """What gave the machine no text, less what a person has typed over, had read or checked."""
        seen = [entry.box for line in self.lines() for entry in line.edited or () if entry.is_settled]
        seen += [line.box for line in self.lines() if line.is_drawn and line.machine] + self.tried
        left = (box for box in self.page.unread if not any(overlap(box, other) for other in seen))
        return () if self.is_checked else tuple(left)

    def words(self, line: PrintedLine) -> list[Word]:
        """One for each of the line's entries, deleted ones too."""
        words = line.machine if line.edited is None else [_word(entry, line.machine) for entry in line.edited]
        return [word if word.cell == line.cell else replace(word, cell=line.cell) for word in words]

    def anchor(self, edited: EditedLine, overrules: bool = False) -> None:
        homeless = anchor(edited, list(self.lines()), self.frame, overrules)
        if any(word.text and word.is_settled for word in homeless):
            self._add(replace(edited, words=homeless))

    def place(self, line: PrintedLine) -> None:
        """Put a new line where it belongs in the reading order."""
        upright = self.frame.upright
        rect = upright(line.box)
        for section in self.sections:
            for number, cell in enumerate(section.table.cells if section.table else ()):
                if upright(cell.box).holds(rect):
                    line.cell = number
                    above = [n for n in section.lines if n.cell != number or upright(n.box).y < rect.y]
                    section.lines = [*above, line, *(n for n in section.lines if n not in above)]
                    section.fill_cells()
                    return
        others = [(section, other) for section in self.sections for other in section.lines]
        if not others:
            self.sections.append(Section("text", line.box, [line]))
            return
        column = [pair for pair in others if upright(pair[1].box).shared_width(rect) > 0] or others
        section, nearest = min(column, key=lambda pair: upright(pair[1].box).distance_to(rect))
        beside = upright(nearest.box)
        is_abreast = in_one_row(beside, rect) and not share_ink(beside, rect)
        follows = beside.x > rect.x if is_abreast else beside.y < rect.y
        position = section.lines.index(nearest) + follows
        # A paragraph's short last line may lie between the two without reaching over the new one.
        while follows and position < len(section.lines):
            following = upright(section.lines[position].box)
            if not (beside.y < following.y < rect.y and following.shared_height(rect) < rect.height / 2):
                break
            beside, position = following._replace(left=beside.left, right=beside.right), position + 1
        is_near = 0 < position < len(section.lines) or beside.distance_to(rect) < _JOINS_BLOCK * rect.height
        if is_near and not section.table:
            section.insert(position, line)
        else:
            self.sections.insert(self.sections.index(section) + follows, Section("text", line.box, [line]))

    def _add(self, edited: EditedLine) -> None:
        self.place(PrintedLine(edited.id, edited.box, None, edited.words))

    def _share_out(self, row: EditedLine) -> None:
        """Edits of version 2 hold a table's whole row."""
        upright, shares = self.frame.upright, dict[PrintedLine, list[Entry]]()
        for entry in row.words:
            rect = upright(entry.box)
            line = min(
                self.lines(), key=lambda n: (upright(n.box).distance_to(rect), abs(upright(n.box).y - rect.y))
            )
            shares.setdefault(line, []).append(entry)
        for line, entries in shares.items():
            self.edit(EditedLine(line.id, line.box, tuple(entries)))

    def _edited_lines(self, section: Section) -> Iterator[Line]:
        """Where a paragraph's first line has no words, the next one opens it."""
        is_due = False
        for printed in section.lines:
            line = self._as_edited(printed)
            if line and line.words:
                is_due = is_due or (printed is section.lines[0] and not printed.machine)
                yield replace(line, opens="paragraph") if is_due and not line.opens else line
                is_due = False
            else:
                yield from [line] if line else []
                is_due = is_due or printed.opens is not None

    def _as_edited(self, line: PrintedLine) -> Line | None:
        words = [word for word in self.words(line) if word.text]
        if self.is_checked:
            words = [replace(w, flags=(*(f for f in w.flags if f not in DOUBTS), "checked")) for w in words]
        if not words:
            return line.as_line() if line.edited is None else None
        box = line.box if line.edited is None else Box.around(word.box for word in words)
        read = line.as_line()
        polygon = read.polygon if box == read.box else ()
        return replace(read, box=box, words=tuple(words), polygon=polygon, direction=_direction(line, read))


def _direction(line: PrintedLine, read: Line) -> Direction | None:
    """Retyped wholly or mostly in the other script, a line runs the other way. See also direction.js."""
    now, before = letter_counts(line.text), letter_counts(read.text)
    has_lost_a_script = any(old and not new for old, new in zip(before, now, strict=True))
    has_turned = not any(before) or has_lost_a_script or (now[1] > now[0]) != (before[1] > before[0])
    return typed_direction(line.text) if any(now) and has_turned else read.direction


def _word(entry: Entry, machine: tuple[Word, ...]) -> Word:
    style = _style_at(entry.box, machine) if entry.style is None else entry.style
    if not entry.is_settled:
        same = next((word for word in machine if (word.box, word.text) == (entry.box, entry.text)), None)
        word = same or Word(entry.text, entry.box, 0.5, "earlier-run", flags=("doubtful",))
        return word if word.style == style else replace(word, style=style)
    readings = next((word.readings for word in machine if word.box == entry.box), ())
    return Word(entry.text, entry.box, 1.0, entry.state, readings, flags=("reviewed",), style=style)


def _style_at(box: Box, machine: tuple[Word, ...]) -> tuple[Style, ...]:
    """That of the machine's word with this box, or else of the one that covers most of it."""

    def shared(word: Word) -> tuple[bool, int]:
        across = min(box.right, word.box.right) - max(box.left, word.box.left)
        down = min(box.bottom, word.box.bottom) - max(box.top, word.box.top)
        return word.box == box, across * down

    covering = max((word for word in machine if overlap(word.box, box)), key=shared, default=None)
    return covering.style if covering else ()


def _bare(page: Page) -> Page:
    """Without readings and alternatives, which are most of a page's size."""

    def bare(line: Line) -> Line:
        return replace(line, words=tuple(replace(w, readings=(), alternatives=()) for w in line.words))

    return replace(page, blocks=tuple(replace(b, lines=tuple(map(bare, b.lines))) for b in page.blocks))
