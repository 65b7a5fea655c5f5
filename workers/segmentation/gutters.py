"""Gutters: upright strips of white, or rules, that part several rows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from warraq.common.document import Box
from warraq.workers.segmentation.ink import Flags, Floats, Ink, edges_of
from warraq.workers.segmentation.strand import Strand

# Lengths are in type sizes.
_NARROWEST_GUTTER = 0.9
_FLUSH = 0.4


@dataclass
class Gutter:
    rights: set[int]
    """The strands that have it on their left."""
    ruled: bool


def find_gutters(
    ink: Ink, strands: list[Strand], links: dict[int, int], rules: list[Box], size: float
) -> list[Gutter]:
    rights = np.array(list(links), np.intp)
    pairs = [(strands[right], strands[left]) for right, left in links.items()]
    gaps = [(b.box.right, a.box.left, (a.y + b.y) / 2, min(a.size, b.size)) for a, b in pairs]
    start, stop, y, own_size = np.array(gaps).reshape(-1, 4).T

    def crossing(x: float, top: float, bottom: float) -> Flags:
        return np.asarray((start < x) & (stop > x) & (y > top) & (y < bottom))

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
            if gutter.ruled or own.sum() > 12:
                # A long gutter goes on past the few rows that dirt may bridge.
                like = free & (stop - start > 0.7 * np.median((stop - start)[own])) & (own_size < 1.35 * size)
                while (
                    more := like & ~own & crossing(x, y[own].min() - 7 * size, y[own].max() + 7 * size)
                ).any():
                    own |= more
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
