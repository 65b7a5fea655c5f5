"""Laying a person's edits and layout on a reading that cut the page into other lines and words."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from operator import attrgetter

from warraq.common.document import Box, Line, Page, Word, overlap
from warraq.common.formats.cell_lines import printed_lines
from warraq.common.rect import Rect
from warraq.review.geometry import Frame, in_one_row, share_ink
from warraq.review.records import EditedLine, Entry
from warraq.review.sections import PrintedLine, Section

_DELETED_SHARE = 0.5


@dataclass
class _Group:
    """Words of the edited line and of the page that stand for the same ink."""

    old: list[int]
    new: set[tuple[int, int]] = field(default_factory=set)
    """By row and position."""


def anchor(line: EditedLine, rows: Sequence[PrintedLine], frame: Frame, overrules: bool) -> tuple[Entry, ...]:
    """Put the line's settled words in the place of the rows' own; return those that belong to no row.

    Unless it `overrules`, it keeps out of a row whose words there are settled: two lines were read as one.
    """
    span = _extent(line.words, line.box, frame)
    reach = Box.around([line.box, *(word.box for word in line.words)])
    near = [row for row in rows if overlap(row.box, reach) and _is_along(row, span, frame)]
    own = [frame.upright(entry.box) for entry in line.words]
    near = [row for row in near if overrules or not _is_settled_at(row, own, frame)]
    rects = [[frame.upright(entry.box) for entry in row.entries] for row in near]
    replaced: dict[tuple[int, int], list[Entry]] = {}
    missing: list[Entry] = []
    for group in _groups(own, rects):
        words = [line.words[index] for index in sorted(group.old)]
        if not any(word.is_settled for word in words):
            # The new reading's text stands, in the style that a person gave the old one's.
            for style in [word.style for word in words if word.style is not None][:1]:
                replaced |= {(n, at): [replace(near[n].entries[at], style=style)] for n, at in group.new}
            continue
        if not group.new:
            missing += words
            continue
        found = Rect.around(rects[row][position] for row, position in group.new)
        covered = Rect.around(own[index] for index in group.old).shared_width(found)
        # Deleting a speck must not delete the word that a later run finds around it.
        if any(word.text for word in words) or covered > _DELETED_SHARE * found.width:
            replaced |= {place: [] for place in group.new} | {min(group.new): words}
    for number in {number for number, _ in replaced}:
        entries = enumerate(near[number].entries)
        near[number].edited = tuple(new for at, old in entries for new in replaced.get((number, at), [old]))
    if not near:
        return line.words if missing else ()
    _insert(missing, near, frame)
    return ()


def refill(sections: Sequence[Section], page: Page, frame: Frame) -> list[Line]:
    """Give a person's lines the words that a new reading has there; return the lines that are new.

    A line in which it found nothing keeps its old words.
    """
    rects = {line: frame.upright(line.box) for section in sections for line in section.lines}
    found: dict[PrintedLine, list[Word]] = {}
    new = []
    for read in (line for block in page.blocks for line in printed_lines(block, page.rotation)):
        span = _extent([Entry(word.text, word.box) for word in read.words], read.box, frame)
        along = {
            line: rect
            for line, rect in rects.items()
            if rect.top <= span.y <= rect.bottom and rect.shared_width(span) > 0
        }
        new += [read] * (not along)
        for word in read.words if along else ():
            place = frame.upright(word.box)._replace(top=span.y, bottom=span.y)
            line = min(
                along,
                key=lambda line: (
                    along[line].distance_to(place),
                    abs(along[line].y - span.y),
                    abs(along[line].x - place.x),
                ),
            )
            if along[line].holds(place) or not line.is_drawn:
                found.setdefault(line, []).append(word)
    for section in sections:
        section.lines = [
            PrintedLine.of(_with_words(line, found[line]), line.cell, line.is_drawn)
            if line in found
            else line
            for line in section.lines
        ]
    return new


def _with_words(line: PrintedLine, words: Sequence[Word]) -> Line:
    box = line.box if line.is_drawn else Box.around(word.box for word in words)
    return replace(line.as_line(), box=box, words=tuple(words), polygon=())


def _extent(entries: Sequence[Entry], box: Box, frame: Frame) -> Rect:
    """As high as most of the line is, since specks stretch single words into the lines around."""
    rects = [frame.upright(entry.box) for entry in entries] or [frame.upright(box)]
    return Rect.around(rects)._replace(top=_typical(rects, "top"), bottom=_typical(rects, "bottom"))


def _typical(rects: Sequence[Rect], side: str) -> float:
    """The median, with each word weighed by its width."""
    rects = sorted(rects, key=attrgetter(side))
    widths = list(accumulate(rect.width for rect in rects))
    return float(getattr(rects[bisect_left(widths, widths[-1] / 2)], side))


def _is_settled_at(row: PrintedLine, rects: Sequence[Rect], frame: Frame) -> bool:
    settled = (frame.upright(entry.box) for entry in row.entries if entry.is_settled and entry.text)
    return any(share_ink(one, other) for one in settled for other in rects)


def _is_along(row: PrintedLine, span: Rect, frame: Frame) -> bool:
    rect = _extent(row.entries, row.box, frame)
    return in_one_row(rect, span) and rect.shared_width(span) > min(rect.width, span.width, span.height) / 2


def _groups(old: Sequence[Rect], new: Sequence[Sequence[Rect]]) -> list[_Group]:
    groups: list[_Group] = []
    for index, rect in enumerate(old):
        places = {
            (row, position)
            for row, rects in enumerate(new)
            for position, other in enumerate(rects)
            if share_ink(rect, other)
        }
        joined = _Group([index], places)
        for group in [group for group in groups if group.new & places]:
            groups.remove(group)
            joined = _Group(group.old + joined.old, group.new | joined.new)
        groups.append(joined)
    return groups


def _insert(words: Sequence[Entry], rows: Sequence[PrintedLine], frame: Frame) -> None:
    """Words on ink that the rows passed over. Those in one gap keep their order, as Latin ones must."""
    gaps: dict[tuple[PrintedLine, int], list[Entry]] = {}
    for word in words:
        rect = frame.upright(word.box)
        row = min(rows, key=lambda row: frame.upright(row.box).distance_to(rect))
        position = sum(frame.upright(entry.box).x > rect.x for entry in row.entries)
        gaps.setdefault((row, position), []).append(word)
    for (row, position), found in sorted(gaps.items(), key=lambda gap: -gap[0][1]):
        row.edited = (*row.entries[:position], *found, *row.entries[position:])
