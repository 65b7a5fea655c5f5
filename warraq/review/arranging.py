"""Mending a page's layout: its lines, its blocks and their order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import msgspec

from warraq.common.document import BlockKind, Box, Line
from warraq.common.errors import SettingError
from warraq.review import grids
from warraq.review.geometry import in_one_row
from warraq.review.proof import Proof
from warraq.review.records import EditedLine
from warraq.review.sections import PrintedLine, Section

AreaReader = Callable[[Box], list[Line]]


class Arrangement(msgspec.Struct, frozen=True):
    """One change, at a line and one of its words."""

    action: Literal[
        "read",
        "split-line",
        "merge-lines",
        "move-line",
        "split-block",
        "merge-blocks",
        "move-block",
        "resize-block",
        "set-kind",
        "merge-cells",
        "split-cell",
    ]
    line: str | None = None
    word: int = 0
    box: Box | None = None
    step: Literal[-1, 1] = 1
    kind: BlockKind = "text"
    downwards: bool = False
    """For cells: with the one below, or into one above the other."""


def arrange(proof: Proof, change: Arrangement, read: AreaReader) -> None:
    places = ((section, line) for section in proof.sections for line in section.lines)
    section, line = next((place for place in places if place[1].id == change.line), (None, None))
    if change.action == "read" and change.box and (line or change.line is None):
        _read(proof, change.box, line, read(change.box))
    elif section and line:
        _change_at(proof, section, line, change)
    else:
        raise SettingError("that line is not on the page; load it again")
    for section in proof.sections:
        section.fit_box()
        section.fill_cells()
    proof.sections = [section for section in proof.sections if section.lines or section.kind == "picture"]
    proof.is_arranged = True


def _change_at(proof: Proof, section: Section, line: PrintedLine, change: Arrangement) -> None:
    at = section.lines.index(line)
    match change.action:
        case "split-line":
            if not 0 < change.word < len(line.entries):
                raise SettingError("a line is split before one of its words; choose any but the first")
            section.lines[at : at + 1] = _halves(proof, line, change.word)
        case "merge-lines":
            _merge_lines(proof, section, line)
        case "move-block":
            other, sections = _neighbour(proof, section, change.step), proof.sections
            first, second = sections.index(section), sections.index(other)
            sections[first], sections[second] = other, section
        case "set-kind":
            _set_kind(proof, section, change.kind)
        case "merge-cells":
            grids.merge(section, line, change.downwards)
        case "split-cell":
            if not change.downwards and 0 < change.word < len(line.entries):
                section.lines[at : at + 1] = _halves(proof, line, change.word)
                line = section.lines[at + 1]
            grids.split(section, line, change.downwards, proof.frame)
        case _ if section.table:
            raise SettingError("a table's lines follow its cells; change its kind first")
        case "move-line":
            _move_line(proof, section, at, change.step)
        case "split-block":
            if not at:
                raise SettingError("a block is split before one of its lines; choose any but the first")
            _split_off(proof, section, section.lines[at:])
        case "merge-blocks":
            following = _text_neighbour(proof, section, 1)
            section.lines, following.lines = section.lines + following.lines, []
        case "resize-block" if change.box:
            _resize_block(proof, section, change.box)
        case _:
            raise SettingError(f"{change.action} needs a box")


def _read(proof: Proof, box: Box, resized: PrintedLine | None, found: Sequence[Line]) -> None:
    """The new lines take the place of the words in the box. What a person settled there lands on them."""
    upright, displaced, home = proof.frame.upright, [], None
    area = upright(box)
    for section in proof.sections:
        staying: list[PrintedLine] = []
        for line in section.lines:
            inside = [area.holds(upright(entry.box)) for entry in line.entries]
            is_taken = line is resized or (all(inside) and area.holds(upright(line.box)))
            if any(inside):
                entries = tuple(entry for entry, is_in in zip(line.entries, inside, strict=True) if is_in)
                displaced.append(EditedLine(line.id, Box.around(entry.box for entry in entries), entries))
            if is_taken and not section.table and (line is resized or not home):
                home = section, len(staying)
            if not is_taken:
                staying.append(_part(proof, line, [not is_in for is_in in inside]) if any(inside) else line)
        section.lines = staying
    lines = [replace(found[0], box=box)] if len(found) == 1 else found or [Line(box)]
    if resized and resized.read:
        lines = [replace(lines[0], opens=resized.read.opens, depth=resized.read.depth), *lines[1:]]
    drawn = [PrintedLine.of(line, is_drawn=True) for line in lines]
    if home:
        home[0].lines[home[1] : home[1]] = drawn
    for line in () if home else drawn:
        proof.place(line)
    for edited in displaced:
        proof.anchor(edited, overrules=True)


def _part(proof: Proof, line: PrintedLine, chosen: Sequence[bool]) -> PrintedLine:
    """Some of a line's entries, with the machine's words that lie nearest to them."""
    upright = proof.frame.upright
    middles = [upright(entry.box).x for entry in line.entries]

    def is_chosen(box: Box) -> bool:
        return chosen[min(range(len(middles)), key=lambda at: abs(middles[at] - upright(box).x))]

    entries = [entry for entry, is_in in zip(line.entries, chosen, strict=True) if is_in]
    return line.holding([word for word in line.machine if is_chosen(word.box)], entries)


def _halves(proof: Proof, line: PrintedLine, word: int) -> list[PrintedLine]:
    places = range(len(line.entries))
    return [_part(proof, line, [(at < word) == is_first for at in places]) for is_first in (True, False)]


def _merge_lines(proof: Proof, section: Section, line: PrintedLine) -> None:
    """With the nearest line of its row, wherever that stands in the reading order."""
    upright = proof.frame.upright
    rect = upright(line.box)
    beside = [
        (own, other)
        for own in proof.sections
        for other in own.lines
        if other is not line and other.cell == line.cell and in_one_row(upright(other.box), rect)
    ]
    if not beside:
        raise SettingError("no other line stands beside this one")
    own, other = min(beside, key=lambda pair: upright(pair[1].box).distance_to(rect))
    from_left = bool(line.read and line.read.direction == "ltr")
    first, second = sorted((line, other), key=lambda one: upright(one.box).x, reverse=not from_left)
    merged = first.holding(first.machine + second.machine, first.entries + second.entries)
    section.lines[section.lines.index(line)] = merged
    own.lines.remove(other)


def _move_line(proof: Proof, section: Section, at: int, step: int) -> None:
    lines = section.lines
    if 0 <= at + step < len(lines):
        lines[at], lines[at + step] = lines[at + step], lines[at]
    else:
        other = _text_neighbour(proof, section, step)
        other.lines.insert(0 if step > 0 else len(other.lines), lines.pop(at))


def _split_off(proof: Proof, section: Section, lines: Sequence[PrintedLine]) -> None:
    proof.sections.insert(proof.sections.index(section) + 1, replace(section, lines=list(lines)))
    section.lines = [line for line in section.lines if line not in lines]


def _resize_block(proof: Proof, section: Section, box: Box) -> None:
    """It takes the lines in the box, in their present order, and those that it loses follow it."""
    upright = proof.frame.upright
    inside = [n for n in proof.lines() if n.cell is None and upright(box).holds(upright(n.box))]
    if not inside:
        raise SettingError("the box holds no line; draw it around the block's lines")
    _split_off(proof, section, [line for line in section.lines if line not in inside])
    for other in proof.sections:
        other.lines = inside if other is section else [line for line in other.lines if line not in inside]


def _set_kind(proof: Proof, section: Section, kind: BlockKind) -> None:
    if kind == "picture":
        raise SettingError("a picture holds no text; delete the block's words instead")
    if kind == "table" and not section.table:
        grids.make_table(section, proof.frame)
    elif kind != "table" and section.table:
        section.table, section.lines = None, [replace(n, cell=None) for n in section.lines if n.entries]
    section.kind, section.level = kind, (section.level or 1) if kind == "heading" else None


def _neighbour(proof: Proof, section: Section, step: int) -> Section:
    written = [other for other in proof.sections if other.lines]
    if not 0 <= (at := written.index(section) + step) < len(written):
        raise SettingError(f"no block comes {'after' if step > 0 else 'before'} this one")
    return written[at]


def _text_neighbour(proof: Proof, section: Section, step: int) -> Section:
    if (other := _neighbour(proof, section, step)).table:
        raise SettingError("the block beside this one is a table; move it, or change its kind first")
    return other
