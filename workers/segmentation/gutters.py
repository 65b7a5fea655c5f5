"""Gutters: upright strips of white, or rules, that part several rows; and which way to read past each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.workers.segmentation.ink import Flags, Floats, Ink, edges_of
from warraq.workers.segmentation.strand import Strand

# Lengths are in type sizes.
_NARROWEST_GUTTER = 0.9
_FLUSH = 0.4
_NARROWEST_COLUMN = 7
"""Anything narrower is a list's numbers or a table's cells."""
_WIDEST_HALF_VERSE = 28
_LONGEST_QUOTATION = 12
"""Rows. A longer run of verse must show itself by its rhyme or by a wide gutter."""


@dataclass
class Gutter:
    rights: set[int]
    """The strands that have it on their left."""
    ruled: bool


class Row(NamedTuple):
    right: Strand
    left: Strand


def find_gutters(
    ink: Ink, strands: list[Strand], links: dict[int, int], rules: list[Box], size: float
) -> list[Gutter]:
    rights = np.array(list(links), np.intp)
    pairs = [(strands[right], strands[left]) for right, left in links.items()]
    gaps = [(b.box.right, a.box.left, (a.y + b.y) / 2, min(a.size, b.size)) for a, b in pairs]
    start, stop, y, own_size = np.array(gaps).reshape(-1, 4).T

    def crossing(x: float, top: float, bottom: float) -> Flags:
        return (start < x) & (stop > x) & (y > top) & (y < bottom)

    found = [
        Gutter(set(rights[crossing((rule.left + rule.right) / 2, rule.top - size, rule.bottom + size)]), True)
        for rule in rules
        if rule.height > rule.width
    ]
    # A headline's word space may happen to lie over a gutter.
    wide = stop - start > 0.5 * own_size
    found += [Gutter(set(rights[crossing(*wall) & wide]), False) for wall in _walls(strands, size)]
    gutters: list[Gutter] = []
    for gutter in found:
        for other in [other for other in gutters if _same(other, gutter)]:
            gutters.remove(other)
            gutter = Gutter(gutter.rights | other.rights, gutter.ruled or other.ruled)
        if gutter.rights:
            gutters.append(gutter)
    free = np.ones(len(rights), bool)
    for gutter in sorted(gutters, key=lambda gutter: (not gutter.ruled, -len(gutter.rights))):
        own = np.isin(rights, list(gutter.rights)) & free
        if own.sum() > 2:
            x = (np.median(start[own]) + np.median(stop[own])) / 2
            own |= free & wide & crossing(x, y[own].min(), y[own].max())
        if own.any() and not gutter.ruled:
            # A line that spans both columns may have a space there too, but a narrower one.
            usual, ends = np.median((stop - start)[own]), (y == y[own].min()) | (y == y[own].max())
            share = np.where(own_size > 1.35 * size, 0.9, 0.6 * ends)
            own &= stop - start >= np.minimum(share * usual, 1.5 * own_size)
            for i in np.flatnonzero(own & (share > 0.6)):
                own[i] = stop[i] - start[i] > 1.6 * max(_widest_space(ink, strand) for strand in pairs[i])
        gutter.rights = set(rights[own])
        free &= ~own
    return [gutter for gutter in gutters if gutter.rights]


def _widest_space(ink: Ink, strand: Strand) -> float:
    pieces = strand.pieces[ink.left[strand.pieces].argsort()]
    return float((ink.left[pieces][1:] - np.maximum.accumulate(ink.right[pieces])[:-1]).max(initial=0))


def _same(a: Gutter, b: Gutter) -> bool:
    """Two gutters may share a row or two, where the line between them is short or missing."""
    return 2 * len(a.rights & b.rights) > min(len(a.rights), len(b.rights))


def _walls(strands: list[Strand], size: float) -> Iterator[tuple[float, float, float]]:
    """The x, top and bottom of each white strip that runs along the flush ends of three lines or more."""
    words = [s for s in strands if s.box.width > 0.7 * size]
    left, _, right, _ = edges_of(s.box for s in words)
    y = np.array([s.y for s in words])
    yield from _right_walls(left, right, y, size)
    yield from ((-x, top, bottom) for x, top, bottom in _right_walls(-right, -left, y, size))


def _right_walls(left: Floats, right: Floats, y: Floats, size: float) -> Iterator[tuple[float, float, float]]:
    seen = np.zeros(len(y), bool)
    for i, edge in enumerate(right):
        if seen[i]:
            continue
        crossing = y[(left < edge + _NARROWEST_GUTTER * size) & (right > edge + _FLUSH * size)]
        top = crossing[crossing < y[i]].max(initial=-np.inf)
        bottom = crossing[crossing >= y[i]].min(initial=np.inf)
        flush = (np.abs(right - edge) <= _FLUSH * size) & (y > top) & (y < bottom)
        if np.count_nonzero(flush) >= 3:
            seen |= flush & (np.abs(right - edge) < 0.15 * size)
            top, bottom = (
                max(top + size, y[flush].min() - 7 * size),
                min(bottom - size, y[flush].max() + 7 * size),
            )
            yield edge + 0.6 * size, top, bottom


def reading_of(
    ink: Ink, rows: list[Row], ruled: bool, parts: list[Strand], rules: list[Box], size: float
) -> Literal["down", "across", "verse"]:
    """How to read the rows that a gutter parts. `parts` are all the page's lines, as gutters leave them."""
    rows = sorted(rows, key=lambda row: row.right.y)
    r_left, _, r_right, _ = edges_of(row.right.box for row in rows)
    l_left, _, l_right, _ = edges_of(row.left.box for row in rows)
    x, gap = float(r_left.min() + l_right.max()) / 2, float(np.median(r_left - l_right)) / size
    y = np.array([row.right.y for row in rows])
    if _is_grid(x, y, rules, size):
        return "across"
    left, _, right, _ = edges_of(part.box for part in parts)
    levels, sizes = np.array([(part.y, part.size) for part in parts]).T
    abreast = (levels > y[0] - 4 * size) & (levels < y[-1] + 4 * size)
    beside = abreast & (left < r_right.max()) & (right > l_left.min())
    on_right, on_left = beside & (left > x), beside & (right < x)
    widths = [
        np.sort((right - left)[side])[side.sum() * 3 // 4] / size
        for side in (on_right, on_left)
        if side.any()
    ]
    within = beside & (levels > y[0] - size) & (levels < y[-1] + size) & (right - left > 2 * size)
    paired = within.sum() <= 2.2 * len(rows)
    if ruled:
        return "across" if paired and len(rows) > 2 and max(widths, default=0) < _NARROWEST_COLUMN else "down"
    if len(widths) < 2:
        return "across"
    if min(widths) < _NARROWEST_COLUMN:
        # A list's numbers stand close, and a table's cells fill its rows; line numbers in a margin do neither.
        close = gap < (4 if widths[0] < _NARROWEST_COLUMN else 2)
        return "across" if close or (len(rows) > 2 and within.sum() <= 2.4 * len(rows)) else "down"
    # Short lines that bring in a poem stand alone on the right; nothing stands alone on the left.
    if (within & on_left).sum() > 1.1 * len(rows) or np.median(
        [abs(a.y - b.y) for a, b in rows]
    ) > 0.3 * size:
        return "down"
    prose = (left < x - 2 * size) & (right > x + 2 * size) & (sizes < 1.25 * np.median(sizes[beside]))
    if gap > 1.0 and max(widths) < min(_WIDEST_HALF_VERSE, 1.4 * min(widths)):
        # Columns of prose have short lines where paragraphs end.
        halves = np.array([r_right - r_left, l_right - l_left])
        even = halves.min() > 0.7 * halves.max() and (halves.min(axis=0) > 0.78 * halves.max(axis=0)).all()
        alone = not (abreast & ~beside & (right - left > _NARROWEST_COLUMN * size)).any()
        quoted = len(rows) <= _LONGEST_QUOTATION and (prose & (right - left > 1.5 * max(widths) * size)).any()
        if _rhymes(ink, rows, size) or (even and alone and (quoted or (gap > 3 and len(rows) > 2))):
            return "verse"
    # A few word spaces that fall in line by chance.
    return "across" if (prose & beside).any() and len(rows) <= 4 else "down"


def _is_grid(x: float, y: Floats, rules: list[Box], size: float) -> bool:
    """Whether rules cross the gutter between most of its rows, as in a table."""
    levels = [(rule.top + rule.bottom) / 2 for rule in rules if rule.left + size < x < rule.right - size]
    cells = np.searchsorted(np.sort(levels), y)
    return len(y) > 2 and len(np.unique(cells)) > max(2, 0.45 * len(y))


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
