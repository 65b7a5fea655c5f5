"""Join lines of one row: across the gap of a verse, a list or a form, but never across a gutter.

Lengths are in band heights.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.text_line import TextLine, joined, latin_share
from warraq.workers.segmentation.geometry import connected, edges_of, mapped
from warraq.workers.segmentation.structure.gutters import GUTTER_BREAK, WORD_SPACE, under_each_other
from warraq.workers.segmentation.structure.neighbours import row_links, ruled_between
from warraq.workers.segmentation.structure.verse import is_verse

_ALIKE = 1.45
"""The most by which the heights of one row's type differ."""
_NARROWEST_COLUMN = 5.0
"""Anything narrower is a list's numbers, page numbers or labels."""
_LIST_INDENT = 3.2
_NEXT_LINE, _NEAR = 2.6, 18.0
_FILLED = 1.25
"""Lines to a row on the fuller side, up to which each belongs with the one across the gap."""
_PAIRED = 1.1
"""The same for the left halves of verse: a line that brings in a poem stands on the right."""
_FEW_ROWS = 3
_WIDE_SPACE, _CHANCE_ROWS = 1.15, 8
"""Word spaces as wide as this may fall in line, for as many rows."""
_STRETCHED = 2.0
_LIKELY_MARKER, _IN_LINE = 0.55, 0.25
_FAINT = 0.5
"""Of a line's usual ink: less than this in a gutter is dirt."""
_OTHER_SCRIPT = 0.6


class Gap(NamedTuple):
    right: TextLine
    left: TextLine

    @property
    def box(self) -> Rect:
        return Rect(self.left.box.right, self.right.box.top, self.right.box.left, self.right.box.bottom)


class Gutter:
    """Gaps that lie under each other, and the lines around them."""

    def __init__(self, gaps: Sequence[Gap], lines: Sequence[TextLine], edges: np.ndarray) -> None:
        self.gaps = sorted(gaps, key=lambda gap: gap.box.y)
        self.size = size = float(np.median([max(gap.right.height, gap.left.height) for gap in gaps]))
        self.start, self.stop = (
            float(np.quantile([gap.box.left for gap in gaps], 0.8)),
            float(np.quantile([gap.box.right for gap in gaps], 0.2)),
        )
        self.x = x = (self.start + self.stop) / 2
        self.width = float(np.median([gap.box.width for gap in gaps])) / size
        whole = Rect.around(line.box for gap in gaps for line in gap)
        left, top, right, bottom = edges
        y, length = (top + bottom) / 2, (right - left) / size
        distance = np.maximum(self.gaps[0].box.y - y, y - self.gaps[-1].box.y) / size
        beside = (left < whole.right) & (right > whole.left) & (bottom - top < _ALIKE * size)
        crossing = beside & (left < self.start - size) & (right > self.stop + size)
        self.bridges = [lines[index] for index in np.flatnonzero(crossing & (distance < 0)).tolist()]
        """Lines that cross it between its rows."""
        self.ends = [
            lines[index]
            for index in np.flatnonzero(crossing & (distance >= 0) & (distance < GUTTER_BREAK)).tolist()
        ]
        """And those that cross just past them."""
        self.in_prose = bool((crossing & (distance < _NEXT_LINE)).any())
        """A line of the same type crosses it just above or below."""
        self.on_prose_page = bool((crossing & (distance < _NEAR)).any())
        sides = beside & (left > x - size / 2), beside & (right < x + size / 2)
        self.lines_to_a_row = [float((side & (distance < 0.5)).sum()) / len(gaps) for side in sides]
        """On the right, and on the left."""
        self.continued = [
            bool((side & (distance > 0.5) & (distance < _NEXT_LINE) & (length > _NARROWEST_COLUMN)).any())
            for side in sides
        ]
        """Whether a column goes on above or below, on each side."""
        self.widths = [float(np.quantile([gap[side].length for gap in gaps], 0.75)) / size for side in (0, 1)]
        away = np.maximum(left - whole.right, whole.left - right) / size
        self.alone = not (
            (distance < 0.5) & (away > 0) & (away < self.width + 2) & (length > _NARROWEST_COLUMN)
        ).any()
        """There is no third column, though there may be a facing page."""


def joined_rows(lines: list[TextLine], rules: Sequence[Rect], cutter: Cutter) -> list[TextLine]:
    # Narrow gaps go first, so that the columns on either side of a gutter are whole.
    upright = [rule for rule in rules if rule.height > rule.width]

    def is_ruled(gap: Gap) -> bool:
        return ruled_between(gap.right.box, gap.left.box, upright)

    lines = _united(lines, [(gap, False) for gap in _gaps(lines) if _is_space(gap) and not is_ruled(gap)])
    # So do stretched spaces, which line up with nothing above or below.
    edges = edges_of(line.box for line in lines)
    lone = (
        Gutter(gaps, lines, edges)
        for gaps in under_each_other(_gaps(lines), lambda gap: gap.box)
        if len(gaps) == 1
    )
    stretched = [
        g.gaps[0] for g in lone if g.in_prose and g.width < _STRETCHED and _reading(g, cutter) == "across"
    ]
    lines = _united(lines, [(gap, False) for gap in stretched if not is_ruled(gap)])
    for is_second_look in (False, True):
        edges, links, bridged = edges_of(line.box for line in lines), [], dict[TextLine, Gutter]()
        for gaps in under_each_other(_gaps(lines), lambda gap: gap.box):
            gutter = Gutter(gaps, lines, edges)
            reading = "down" if 2 * sum(map(is_ruled, gaps)) >= len(gaps) else _reading(gutter, cutter)
            if reading != "down":
                links += [(gap, reading == "verse") for gap in gaps]
            elif not is_second_look and len(gaps) > _FEW_ROWS * len(gutter.bridges):
                faint = [
                    line
                    for line in gutter.ends
                    if len(gaps) > _CHANCE_ROWS and _is_faint_in(gutter, line, cutter)
                ]
                bridged |= dict.fromkeys(gutter.bridges + faint, gutter)
        if not bridged:
            break
        # A crease or a stain can carry a line over a gutter.
        parted = [
            (line.between(-np.inf, g.start), line.between(g.stop, np.inf)) for line, g in bridged.items()
        ]
        lines = [line for line in lines if line not in bridged] + [part for parts in parted for part in parts]
    return _united(lines, links)


def markers_among(marks: Sequence[TextLine], lines: Sequence[TextLine]) -> list[TextLine]:
    """A lone bullet reads poorly. It shows itself by standing before a line, in line with other items."""
    level = [line for line in lines if not line.sideways and not line.is_short]
    both = [*(mark for mark in marks if not mark.sideways and mark.confidence > _LIKELY_MARKER), *level]
    links = [Gap(both[right], both[left]) for right, left in row_links(both)]
    leading = {
        gap[side]: (gap[side].box.right, gap[side].box.left)[side]
        for gap in links
        for side in (0, 1)
        if gap[side] in marks and gap[1 - side] not in marks and (gap[1 - side].latin > 0.5) == bool(side)
        if gap.box.width < _LIST_INDENT * gap[1 - side].height
    }
    starts = [(line.box.left if line.latin > 0.5 else line.box.right, line.box.y) for line in level]
    starts += [(x, mark.box.y) for mark, x in leading.items()]
    return [
        mark
        for mark, x in leading.items()
        if any(
            abs(x - other) < _IN_LINE * mark.height and 0 < abs(y - mark.box.y) < _NEAR * mark.height
            for other, y in starts
        )
    ]


def _is_faint_in(gutter: Gutter, line: TextLine, cutter: Cutter) -> bool:
    cut = cutter.cut(line)
    start, stop = mapped(np.linalg.inv(cut.to_view), [(gutter.start, line.box.y), (gutter.stop, line.box.y)])[
        :, 0
    ]
    columns = cut.ink.sum(axis=0)
    within = columns[max(0, round(start)) : round(stop)]
    return len(within) > WORD_SPACE * cut.type_height and bool(within.mean() < _FAINT * columns.mean())


def _gaps(lines: Sequence[TextLine]) -> list[Gap]:
    gaps = (Gap(lines[right], lines[left]) for right, left in row_links(lines))
    return list(filter(_are_alike, gaps))


def _are_alike(gap: Gap) -> bool:
    small, large = sorted(gap, key=lambda line: line.height)
    # A lone marker does not show its type's size.
    is_marker = any(line.is_short for line in gap) and gap.box.width < _LIST_INDENT * small.height
    return large.height < _ALIKE * small.height or is_marker


def _is_space(gap: Gap) -> bool:
    return gap.box.width < WORD_SPACE * min(line.height for line in gap)


def _reading(gutter: Gutter, cutter: Cutter) -> Literal["down", "across", "verse"]:
    gaps, count = gutter.gaps, len(gutter.gaps)
    is_filled = max(gutter.lines_to_a_row) <= _FILLED
    if min(gutter.widths) < _NARROWEST_COLUMN:
        # A list's numbers stand close, and page numbers fill their rows; a margin's line numbers do neither.
        narrow = int(gutter.widths[1] < gutter.widths[0])
        is_close = gutter.width < _LIST_INDENT and (
            not narrow or gaps[0].right.latin > 0.5 or gutter.width < 2 * WORD_SPACE
        )
        stands_alone = (
            not gutter.continued[narrow] and is_filled and (count > 1 or not gutter.continued[1 - narrow])
        )
        return (
            "across"
            if (is_close and not (gutter.continued[narrow] and count > 1))
            or stands_alone
            or (gutter.in_prose and count < _FEW_ROWS)
            else "down"
        )
    if abs(np.mean([gap.right.latin - gap.left.latin for gap in gaps])) > _OTHER_SCRIPT and count > 1:
        return "down"
    if gutter.width < _WIDE_SPACE and gutter.in_prose and count <= _CHANCE_ROWS:
        return "across"
    halves = [(gap.right, gap.left) for gap in gaps]
    is_set_off = gutter.alone and (gutter.on_prose_page or (gutter.width > _NEXT_LINE and count > 2))
    is_latin = latin_share([line for gap in gaps for line in gap]) > _OTHER_SCRIPT
    if not is_latin and gutter.lines_to_a_row[1] <= _PAIRED and is_verse(halves, is_set_off, cutter):
        return "verse"
    if count <= _FEW_ROWS and (gutter.in_prose or (count == 1 and not any(gutter.continued))):
        return "across"
    return "down"


def _united(lines: Sequence[TextLine], links: Sequence[tuple[Gap, bool]]) -> list[TextLine]:
    """Each link says whether it joins the halves of a verse."""
    index = {line: number for number, line in enumerate(lines)}
    verses = {index[gap.right] for gap, is_verse in links if is_verse}
    groups = connected(len(lines), ((index[gap.right], index[gap.left]) for gap, _ in links))
    return [joined([lines[number] for number in group], not verses.isdisjoint(group)) for group in groups]
