"""Mending a page's layout: its lines, its blocks and their order."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import msgspec

from warraq.common.document import BlockKind, Box, Line
from warraq.common.errors import SettingError
from warraq.common.lists import marker_of
from warraq.review import grids
from warraq.review.geometry import in_one_row
from warraq.review.proof import Proof
from warraq.review.records import EditedLine
from warraq.review.sections import PrintedLine, Section

AreaReader = Callable[[Box], list[Line]]

DEEPEST_LIST = 8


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
        "open-paragraph",
        "run-on",
        "indent",
        "row-in",
        "row-out",
    ]
    line: str | None = None
    word: int = 0
    box: Box | None = None
    step: Literal[-1, 1] = 1
    kind: BlockKind = "text"
    downwards: bool = False
    """For cells: with the one below, or into one above the other."""
    level: Annotated[int, msgspec.Meta(ge=1, le=6)] | None = None
    """A heading's."""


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
            _set_kind(proof, section, change.kind, change.level)
        case "merge-cells":
            grids.merge(section, line, change.downwards)
        case "split-cell":
            if not change.downwards and 0 < change.word < len(line.entries):
                section.lines[at : at + 1] = _halves(proof, line, change.word)
                line = section.lines[at + 1]
            grids.split(section, line, change.downwards, proof.frame)
        case "row-out":
            _take_row_out(proof, section, line)
        case _ if section.table:
            raise SettingError("a table's lines follow its cells; change its kind first")
        case "move-line":
            _move_line(proof, section, at, change.step)
        case "split-block":
            if not at:
                raise SettingError("a block is split before one of its lines; choose any but the first")
            _split_off(proof, section, section.lines[at:])
        case "merge-blocks":
            _merge_blocks(section, _text_neighbour(proof, section, 1))
        case "open-paragraph":
            line.opens = "item" if section.kind == "text" and marker_of(line.text) else "paragraph"
            section.fix_paragraphs()
        case "run-on":
            _run_on(proof, section, line)
        case "indent":
            if line.opens != "item":
                raise SettingError("only a list item has a depth; choose a word of its first line")
            line.depth = min(max(line.depth + change.step, 0), DEEPEST_LIST)
        case "row-in":
            _put_row_in(proof, section, line)
        case "resize-block" if change.box:
            _resize_block(proof, section, change.box)
        case _:
            raise SettingError(f"{change.action} needs a box")


def _read(proof: Proof, box: Box, resized: PrintedLine | None, found: Sequence[Line]) -> None:
    """The new lines take the place of the words in the box. What a person settled there lands on them."""
    upright, displaced, home = proof.frame.upright, [], None
    area = upright(box)
    held = {line: [area.holds(upright(entry.box)) for entry in line.entries] for line in proof.lines()}
    if resized and resized.text and not any(held[resized]):
        resized = None  # A box that misses all of the line's words is no new size for it.
    _check_nothing_is_wiped(held, resized, found)
    for section in proof.sections:
        staying: list[PrintedLine] = []
        for line in section.lines:
            inside = held[line]
            is_taken = line is resized or (all(inside) and area.holds(upright(line.box)))
            if any(inside):
                entries = tuple(entry for entry, is_in in zip(line.entries, inside, strict=True) if is_in)
                displaced.append(EditedLine(line.id, Box.around(entry.box for entry in entries), entries))
            if is_taken and not section.table and (line is resized or not home):
                home = section, len(staying), line
            outside = [not is_in for is_in in inside]
            if not is_taken:
                staying.append(_part(proof, line, outside) if any(inside) else line)
            elif any(
                is_out and e.text and e.is_settled for is_out, e in zip(outside, line.entries, strict=True)
            ):
                staying.append(rest := _part(proof, line, outside))
                rest.opens = None
        section.lines = staying
    lines = [replace(found[0], box=box)] if len(found) == 1 else found or [Line(box)]
    if home:
        section, position, old = home
        drawn = [PrintedLine.of(replace(n, size=n.size or old.as_line().size), is_drawn=True) for n in lines]
        drawn[0].opens, drawn[0].depth = old.opens, old.depth
        section.lines[position:position] = drawn
    else:
        for new in lines:
            proof.place(PrintedLine.of(new, is_drawn=True))
    for edited in displaced:
        proof.anchor(edited, overrules=True)
    proof.tried.append(box)


def _check_nothing_is_wiped(
    held: Mapping[PrintedLine, Sequence[bool]], resized: PrintedLine | None, found: Sequence[Line]
) -> None:
    """`held` says which of each line's entries lie in the box that was read."""
    for line, inside in () if found else held.items():
        for entry, is_in in zip(line.entries, inside, strict=True):
            if (is_in or line is resized) and not entry.is_settled:
                raise SettingError("nothing could be read in that box, so the text there stays as it was")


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
    first, second = (
        _part(proof, line, [(at < word) == is_first for at in places]) for is_first in (True, False)
    )
    second.opens, second.depth = None, 0
    return [first, second]


def _merge_lines(proof: Proof, section: Section, line: PrintedLine) -> None:
    """With the nearest line of its row, wherever that stands in the reading order."""
    upright = proof.frame.upright
    rect = upright(line.box)
    beside = [
        (own, other)
        for own in proof.sections
        for other in own.lines
        if other is not line and other.cell == line.cell and _are_abreast(proof, other, line)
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
    line = lines[at]
    if 0 <= at + step < len(lines):
        passed = lines[at + step]
        lines[at], lines[at + step] = passed, line
        if "item" not in (line.opens, passed.opens):  # The paragraphs break where they did.
            line.opens, passed.opens = passed.opens, line.opens
    else:
        other = _text_neighbour(proof, section, step)
        other.insert(0 if step > 0 else len(other.lines), lines.pop(at))


def _run_on(proof: Proof, section: Section, line: PrintedLine) -> None:
    """A block's first line can continue a paragraph only as part of the block before it."""
    line.opens, line.depth = None, 0
    section.fix_paragraphs()
    if line is section.lines[0]:
        if (before := _neighbour(proof, section, -1)).kind != section.kind:
            raise SettingError("the block before this one is of another kind; give both the same first")
        _merge_blocks(before, section)


def _merge_blocks(section: Section, following: Section) -> None:
    following.lines[0].run_on()
    section.fix_paragraphs()
    section.lines, following.lines = section.lines + following.lines, []


def _split_off(proof: Proof, section: Section, lines: Sequence[PrintedLine]) -> None:
    for first in lines[:1]:
        first.opens = first.opens or "paragraph"
    proof.sections.insert(proof.sections.index(section) + 1, replace(section, lines=list(lines)))
    section.lines = [line for line in section.lines if line not in lines]


def _take_row_out(proof: Proof, section: Section, line: PrintedLine) -> None:
    above, lines, below = grids.without_row(section, line)
    words, entries = (
        [word for n in lines for word in n.machine],
        [entry for n in lines for entry in n.entries],
    )
    if len(lines) > 1 and all(_are_abreast(proof, lines[0], other) for other in lines):
        lines = [lines[0].holding(words, entries)]
    for number, own in enumerate(lines):
        own.opens = None if number else "paragraph"
    at = proof.sections.index(section)
    proof.sections[at : at + 1] = [above, Section("text", line.box, lines, is_reviewed=True), below]


def _put_row_in(proof: Proof, section: Section, line: PrintedLine) -> None:
    """Into the nearest table, with the lines of its block that stand beside it."""
    upright, tables = proof.frame.upright, [other for other in proof.sections if other.table]
    if not tables or not line.entries:
        raise SettingError("this needs a line with text and a table on the page; make a block a table first")
    table = min(tables, key=lambda other: upright(other.box).distance_to(upright(line.box)))
    row = [other for other in section.lines if other is line or _are_abreast(proof, line, other)]
    section.lines = [other for other in section.lines if other not in row]
    grids.add_row(table, row, proof.frame, partial(_part, proof))


def _are_abreast(proof: Proof, one: PrintedLine, other: PrintedLine) -> bool:
    return in_one_row(proof.frame.upright(one.box), proof.frame.upright(other.box))


def _resize_block(proof: Proof, section: Section, box: Box) -> None:
    """It takes the lines in the box, in their present order, and those that it loses follow it."""
    upright = proof.frame.upright
    inside = [n for n in proof.lines() if n.cell is None and upright(box).holds(upright(n.box))]
    if not inside:
        raise SettingError("the box holds no line; draw it around the block's lines")
    _split_off(proof, section, [line for line in section.lines if line not in inside])
    for other in proof.sections:
        other.lines = inside if other is section else [line for line in other.lines if line not in inside]


def _set_kind(proof: Proof, section: Section, kind: BlockKind, level: int | None) -> None:
    if kind == "picture":
        raise SettingError("a picture holds no text; delete the block's words instead")
    if kind == "table" and not section.table:
        grids.make_table(section, proof.frame)
    elif kind != "table" and section.table:
        section.table, section.lines = None, [replace(n, cell=None) for n in section.lines if n.entries]
    section.kind, section.level = kind, (level or section.level or 1) if kind == "heading" else None
    section.is_reviewed = True


def _neighbour(proof: Proof, section: Section, step: int) -> Section:
    written = [other for other in proof.sections if other.lines]
    if not 0 <= (at := written.index(section) + step) < len(written):
        raise SettingError(f"no block comes {'after' if step > 0 else 'before'} this one")
    return written[at]


def _text_neighbour(proof: Proof, section: Section, step: int) -> Section:
    if (other := _neighbour(proof, section, step)).table:
        raise SettingError("the block beside this one is a table; move it, or change its kind first")
    return other
