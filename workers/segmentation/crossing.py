"""Whether to read across a gutter, as in verse, tables and lists, or down each side, as in columns."""

from typing import Literal, NamedTuple

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.workers.segmentation.ink import Floats, Ink, edges_of
from warraq.workers.segmentation.strand import Strand

# Lengths are in type sizes.
_NARROWEST_COLUMN = 7
"""Anything narrower is a list's numbers or a table's cells."""
_WIDEST_HALF_VERSE = 28
_LONGEST_QUOTATION = 12
"""Rows. A longer run of verse must show itself by its rhyme or by a wide gutter."""


class Row(NamedTuple):
    right: Strand
    left: Strand


class _Sides:
    """The rows that a gutter parts, and the other lines around them."""

    def __init__(self, rows: list[Row], lines: list[Strand], size: float) -> None:
        self.rows = sorted(rows, key=lambda row: row.right.y)
        self.y = np.array([row.right.y for row in self.rows])
        r_left, _, r_right, _ = edges_of(row.right.box for row in self.rows)
        l_left, _, l_right, _ = edges_of(row.left.box for row in self.rows)
        self.x = x = float(r_left.min() + l_right.max()) / 2
        self.gap = float(np.median(r_left - l_right)) / size
        self.halves = np.array([r_right - r_left, l_right - l_left]) / size

        left, _, right, _ = edges_of(line.box for line in lines)
        y, sizes = np.array([(line.y, line.size) for line in lines]).T
        width = (right - left) / size
        abreast = (y > self.y[0] - 4 * size) & (y < self.y[-1] + 4 * size)
        nearby = (y > self.y[0] - 25 * size) & (y < self.y[-1] + 25 * size)
        beside = abreast & (left < r_right.max()) & (right > l_left.min())
        between = beside & (y > self.y[0] - size) & (y < self.y[-1] + size) & (width > 2)
        prose = (left < x - 2 * size) & (right > x + 2 * size) & (sizes < 1.3 * np.median(sizes[beside]))

        sides = np.sort(width[beside & (left > x)]), np.sort(width[beside & (right < x)])
        self.widths = [float(side[len(side) * 3 // 4]) if len(side) else 0.0 for side in sides]
        """Of the fuller lines on the right and on the left."""
        self.lines_to_a_row = between.sum() / len(rows)
        self.left_lines_to_a_row = (between & (right < x)).sum() / len(rows)
        apart = np.maximum(left - r_right.max(), l_left.min() - right) / size
        self.alone = not (abreast & ~beside & (apart < self.gap + 2.5) & (width > _NARROWEST_COLUMN)).any()
        """There is no third column, though there may be a facing page."""
        self.in_prose = bool((prose & beside).any())
        """A line of the same type crosses the gutter just above or below."""
        self.on_prose_page = self.in_prose or bool((prose & nearby & (width > 1.2 * max(self.widths))).any())


def reading_of(
    ink: Ink, rows: list[Row], ruled: bool, lines: list[Strand], rules: list[Box], size: float
) -> Literal["down", "across", "verse"]:
    """`lines` are all the page's lines, as the gutters leave them."""
    sides = _Sides(rows, lines, size)
    filled = len(rows) > 2 and sides.lines_to_a_row <= 2.4
    if _is_grid(sides, rules, size):
        return "across"
    if ruled:
        return "across" if filled and max(sides.widths) < _NARROWEST_COLUMN else "down"
    if min(sides.widths) < _NARROWEST_COLUMN:
        # A list's numbers stand close, and a table's cells fill its rows; a margin's line numbers do neither.
        close = sides.gap < (4 if sides.widths[0] < _NARROWEST_COLUMN else 2)
        return "across" if close or filled else "down"
    if sides.gap < 0.8 and len(rows) <= 3:
        return "across"
    if np.median([abs(row.right.y - row.left.y) for row in rows]) > 0.3 * size:
        return "across" if sides.in_prose and len(rows) <= 2 and sides.gap < 1.4 else "down"
    # Word spaces and spaced commas can fall in line by chance, for a few rows.
    if len(rows) <= 10 and sides.on_prose_page and _is_punctuated(ink, rows, size):
        return "across"
    if _is_verse(ink, sides, size):
        return "verse"
    if sides.gap < 1.4 or max(sides.widths) > 2.5 * min(sides.widths):
        return "across" if sides.on_prose_page and len(rows) <= 8 else "down"
    return "across" if sides.in_prose and len(rows) <= 4 else "down"


def _is_grid(sides: _Sides, rules: list[Box], size: float) -> bool:
    """Whether rules cross the gutter between most of its rows, as in a table."""
    levels = [
        (rule.top + rule.bottom) / 2 for rule in rules if rule.left + size < sides.x < rule.right - size
    ]
    cells = np.searchsorted(np.sort(levels), sides.y)
    return len(np.unique(cells)) > max(2, 0.45 * len(cells))


def _is_punctuated(ink: Ink, rows: list[Row], size: float) -> bool:
    marks = np.flatnonzero((ink.area > 0.02 * size**2) & (ink.height < 3 * ink.width))
    x, y = ink.x[marks], ink.y[marks]
    held = [
        ((x > left.box.right) & (x < right.box.left) & (np.abs(y - right.y) < 0.4 * size)).any()
        for right, left in rows
    ]
    return bool(np.mean(held) >= 0.5)


def _is_verse(ink: Ink, sides: _Sides, size: float) -> bool:
    # Short lines that bring in a poem stand alone on the right; nothing stands alone on the left.
    if sides.left_lines_to_a_row > 1.1 or sides.gap < 1:
        return False
    if max(sides.widths) > min(_WIDEST_HALF_VERSE, 1.4 * min(sides.widths)):
        return False
    # Columns of prose have short lines where paragraphs end.
    halves, count = sides.halves, len(sides.rows)
    even = halves.min() > 0.7 * halves.max() and (halves.min(axis=0) > 0.78 * halves.max(axis=0)).all()
    set_off = (sides.on_prose_page and count <= _LONGEST_QUOTATION) or (sides.gap > 3 and count > 2)
    return bool(even and sides.alone and set_off) or _rhymes(ink, sides.rows, size)


def _rhymes(ink: Ink, rows: list[Row], size: float) -> bool:
    """Whether the left halves all end in one letter, or each in that of its right half."""
    if len(rows) < 3:
        return False
    right, left = (np.array([_ending(ink, row[side], size) for row in rows]) for side in (0, 1))
    chance = np.median((right[1:] * right[:-1]).sum(axis=1))
    rhyme = max(np.median((left[1:] * left[:-1]).sum(axis=1)), np.median((left * right).sum(axis=1)))
    return bool(rhyme > 0.7 and rhyme - chance > 0.15 + 0.6 / len(rows))


def _ending(ink: Ink, strand: Strand, size: float) -> Floats:
    """A small, blurred picture of the last letter, scaled so that dot products are correlations."""
    widest = strand.pieces[ink.height[strand.pieces] + ink.width[strand.pieces] > 0.9 * size]
    pieces = widest if len(widest) else strand.pieces
    box = ink.box(pieces)
    centre = (0.35 * size, strand.spine(box.left) - box.top)
    pad = round(2 * size)
    image = np.pad(ink.paint(pieces, box)[:, :pad], pad)
    patch = cv2.getRectSubPix(
        image, (round(0.7 * size), round(1.8 * size)), (centre[0] + pad, centre[1] + pad)
    )
    small = cv2.GaussianBlur(cv2.resize(patch, (6, 14), interpolation=cv2.INTER_AREA), (3, 3), 0)
    centred = small.ravel() - small.mean()
    return np.asarray(centred / (np.linalg.norm(centred) + 1e-9), float)
