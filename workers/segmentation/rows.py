"""Join strands into lines, except across a gutter, a rule or a picture."""

from dataclasses import dataclass

import numpy as np

from warraq.common.document import Box
from warraq.workers.segmentation.ink import Floats, Ink, edges_of
from warraq.workers.segmentation.strands import Strand

_NARROWEST_COLUMN = 7
"""In type sizes. Anything narrower is a list's numbers or a table's cells, and is read across."""


@dataclass(frozen=True)
class _Wall:
    """A strip of white along the flush edge of several lines."""

    x: float
    top: float
    bottom: float
    lines: int


def join(ink: Ink, strands: list[Strand], barriers: list[Box], size: float) -> list[Strand]:
    if not strands:
        return []
    walls = _walls(strands, size)
    x, top, bottom = np.array([(wall.x, wall.top, wall.bottom) for wall in walls]).reshape(-1, 3).T
    b_left, b_top, b_right, b_bottom = edges_of(barriers)
    links = {}
    for right, left in neighbours(strands).items():
        a, b = strands[right], strands[left]
        start, stop, y = b.box.right, a.box.left, (a.y + b.y) / 2
        middle = (b_left + b_right) / 2
        barred = (middle > start) & (middle < stop) & (b_top < y + size) & (b_bottom > y - size)
        barred &= b_bottom - b_top > 2 * size
        walled = (x > start) & (x < stop) & (top < y) & (bottom > y)
        if not barred.any() and not (walled.any() and stop - start > 0.5 * min(a.size, b.size)):
            links[right] = left
    return chained(ink, strands, links)


def chained(ink: Ink, strands: list[Strand], links: dict[int, int], verse: bool = False) -> list[Strand]:
    """Make one strand of each chain of links."""
    lines = []
    for first in sorted(set(range(len(strands))) - set(links.values())):
        chain, at = [strands[first]], first
        while at in links:
            at = links[at]
            chain.append(strands[at])
        if len(chain) == 1:
            lines.append(chain[0])
            continue
        size = float(np.average([s.size for s in chain], weights=[s.box.width for s in chain]))
        pieces, levels = np.concatenate([s.pieces for s in chain]), np.concatenate([s.levels for s in chain])
        lines.append(Strand.of(ink, pieces, levels, size, verse))
    return lines


def neighbours(strands: list[Strand]) -> dict[int, int]:
    """For each strand, the next one to its left on the same row, where each is the other's nearest."""
    left, _, right, _ = edges_of(s.box for s in strands)
    size = np.array([s.size for s in strands])
    y_left = np.array([s.spine(s.box.left) for s in strands])
    y_right = np.array([s.spine(s.box.right) for s in strands])
    nearest: dict[int, tuple[float, int]] = {}
    for i, strand in enumerate(strands):
        larger, smaller = np.maximum(size, strand.size), np.minimum(size, strand.size)
        gap = left[i] - right
        row = (np.abs(y_right - y_left[i]) < 0.65 * larger) & (left < left[i]) & (right < right[i])
        if not row.any():
            continue
        j = int(np.where(row, gap, np.inf).argmin())
        scrap = min(strand.box.width, strands[j].box.width) < 2 * larger[j]
        alike = larger[j] < 1.5 * smaller[j] or (scrap and gap[j] < 0.7 * larger[j])
        if alike and not (scrap and gap[j] > 5 * smaller[j]):
            nearest[j] = min(nearest.get(j, (np.inf, 0)), (float(gap[j]), i))
    return {i: j for j, (_, i) in nearest.items()}


def _walls(strands: list[Strand], size: float) -> list[_Wall]:
    long = [s for s in strands if s.box.width > 1.5 * size]
    left, _, right, _ = edges_of(s.box for s in long)
    y = np.array([s.y for s in long])
    mirrored = [_Wall(-w.x, w.top, w.bottom, w.lines) for w in _right_walls(-right, -left, y, size)]
    return _right_walls(left, right, y, size) + mirrored


def _right_walls(left: Floats, right: Floats, y: Floats, size: float) -> list[_Wall]:
    walls = []
    seen = np.zeros(len(y), bool)
    wide = right - left > _NARROWEST_COLUMN * size
    for i in np.flatnonzero(wide):
        if seen[i]:
            continue
        crossing = y[(left < right[i] + 0.9 * size) & (right > right[i] + 0.4 * size)]
        top = crossing[crossing < y[i]].max(initial=-np.inf)
        bottom = crossing[crossing >= y[i]].min(initial=np.inf)
        flush = (np.abs(right - right[i]) <= 0.4 * size) & (y > top) & (y < bottom)
        if flush.sum() >= 3 and (flush & wide).sum() >= 2:
            seen |= flush & (np.abs(right - right[i]) < 0.15 * size)
            top, bottom = (
                max(top + size, y[flush].min() - 7 * size),
                min(bottom - size, y[flush].max() + 7 * size),
            )
            walls.append(_Wall(right[i] + 0.6 * size, top, bottom, int(flush.sum())))
    return walls
