"""Join strands into lines: never across the gutter between columns, but across that of verse or a table."""

import itertools
from dataclasses import replace

import numpy as np

from warraq.common.document import Box
from warraq.workers.segmentation.crossing import Row, reading_of
from warraq.workers.segmentation.gutters import find_gutters
from warraq.workers.segmentation.ink import Ink, edges_of
from warraq.workers.segmentation.strand import Strand

_BATCH = 256
"""Strands are compared with all others this many at a time, which bounds the memory."""


def join(ink: Ink, strands: list[Strand], rules: list[Box], pictures: list[Box], size: float) -> list[Strand]:
    strands = _without_marks(strands)
    lines, rows_parted = _joined(ink, strands, _neighbours(strands, pictures), rules, size)
    # Scraps and marks can stand in a link's way until they are taken into a line.
    links = _neighbours(lines, pictures)
    if len(links) > rows_parted:
        lines, _ = _joined(ink, lines, links, rules, size)
    return _with_superscripts(ink, lines)


def _joined(
    ink: Ink, strands: list[Strand], links: dict[int, int], rules: list[Box], size: float
) -> tuple[list[Strand], int]:
    """The lines, and how many links were refused as crossing from one column to the next."""
    gutters = find_gutters(ink, strands, links, rules, size)
    parted = {right for gutter in gutters for right in gutter.rights}
    parted |= {right for right, left in links.items() if _adrift(strands[right], strands[left])}
    line_of: dict[int, Strand] = {}
    for chain in _chains(len(strands), {right: left for right, left in links.items() if right not in parted}):
        line_of |= dict.fromkeys(chain, _united(ink, [strands[i] for i in chain]))
    between_columns = []
    # The short gutters go first: most are word spaces that fall in line, and would spoil the others' rows.
    for gutter in sorted(gutters, key=lambda gutter: len(gutter.rights)):
        rows = [Row(line_of[right], line_of[links[right]]) for right in gutter.rights]
        reading = reading_of(ink, rows, gutter.ruled, list(dict.fromkeys(line_of.values())), rules, size)
        if reading == "down":
            between_columns.append(rows)
        else:
            whole: dict[Strand, Strand] = {}
            for row in rows:
                line = replace(_united(ink, list(row)), verse=reading == "verse")
                whole |= {row.right: line, row.left: line}
            line_of = {i: whole.get(part, part) for i, part in line_of.items()}
    lines = list(dict.fromkeys(line_of.values()))
    for rows in between_columns:
        if len(rows) > 2:
            lines = _unbridged(ink, lines, rows, list(itertools.chain(*between_columns)), size)
    return _without_marks(lines), sum(map(len, between_columns))


def _unbridged(
    ink: Ink, lines: list[Strand], rows: list[Row], all_rows: list[Row], size: float
) -> list[Strand]:
    """Part the lines that only a crease or a stain carries over the gutter, working away from its rows."""
    start = round(np.quantile([row.left.box.right for row in rows], 0.75))
    stop = round(np.quantile([row.right.box.left for row in rows], 0.25))
    levels = [row.right.y for row in all_rows if row.left.box.right < (start + stop) / 2 < row.right.box.left]
    if len(levels) < 6:
        return lines
    own_size = float(np.median([row.right.size for row in rows]))
    crossing = [
        line for line in lines if line.box.left < start - 2 * size and line.box.right > stop + 2 * size
    ]
    for line in sorted(crossing, key=lambda line: min(abs(line.y - level) for level in levels)):
        near = min((abs(line.y - level) for level in levels), default=np.inf) < 4.5 * size
        if not near or stop - start < size or line.verse or line.size > 1.25 * own_size:
            continue
        columns = ink.paint(line.pieces, line.box).sum(axis=0)
        on_right = ink.x[line.pieces] > (start + stop) / 2
        hemmed = all(any(0 < (level - line.y) * way < 3 * size for level in levels) for way in (1, -1))
        faint = hemmed or columns[start - line.box.left : stop - line.box.left].mean() < 0.4 * columns.mean()
        clear = (ink.right[line.pieces] < start + 0.3 * size) | (ink.left[line.pieces] > stop - 0.3 * size)
        kept = clear | (ink.width[line.pieces] > stop - start)
        if faint and (on_right & kept).any() and (~on_right & kept).any():
            right, left = (
                Strand.of(ink, line.pieces[side], line.levels[side], line.size)
                for side in (on_right & kept, ~on_right & kept)
            )
            # A piece that straddles the gutter must not make the columns overlap.
            right = replace(right, box=replace(right.box, left=max(right.box.left, start)), bend=None)
            left = replace(left, box=replace(left.box, right=min(left.box.right, stop)), bend=None)
            lines = [*(other for other in lines if other is not line), right, left]
            levels.append(line.y)
    return lines


def _adrift(right: Strand, left: Strand) -> bool:
    """Whether one is a scrap far from the other. Only a gutter that is read across joins such a pair."""
    scrap = min(right.box.width, left.box.width) < 1.5 * max(right.size, left.size)
    return scrap and right.box.left - left.box.right > 4 * min(right.size, left.size)


def _chains(count: int, links: dict[int, int]) -> list[list[int]]:
    chains = [[first] for first in sorted(set(range(count)) - set(links.values()))]
    for chain in chains:
        while chain[-1] in links:
            chain.append(links[chain[-1]])
    return chains


def _united(ink: Ink, chain: list[Strand]) -> Strand:
    if len(chain) == 1:
        return chain[0]
    size = float(np.average([s.size for s in chain], weights=[s.box.width for s in chain]))
    pieces, levels = np.concatenate([s.pieces for s in chain]), np.concatenate([s.levels for s in chain])
    return Strand.of(ink, pieces, levels, size)


def _neighbours(strands: list[Strand], pictures: list[Box]) -> dict[int, int]:
    """For each strand, the next one to its left on the same row, where each is the other's nearest."""
    left, _, right, _ = edges_of(s.box for s in strands)
    size = np.array([s.size for s in strands])
    y_left = np.array([s.spine(s.box.left) for s in strands])
    y_right = np.array([s.spine(s.box.right) for s in strands])
    nearest: dict[int, tuple[float, int]] = {}
    pairs = []
    for first in range(0, len(strands), _BATCH):
        own = slice(first, first + _BATCH), None
        row = np.abs(y_right - y_left[own]) < 0.65 * np.maximum(size, size[own])
        row &= (left < left[own]) & (right < right[own])
        linked = np.flatnonzero(row.any(axis=1))
        pairs += np.column_stack(
            (first + linked, np.where(row, right, -np.inf).argmax(axis=1)[linked])
        ).tolist()
    for i, j in pairs:
        strand, other = strands[i], strands[j]
        start, stop = other.box.right, strand.box.left
        gap, (small, large) = stop - start, sorted((strand, other), key=lambda part: part.size)
        alike = large.size < (2 if gap < 2.5 * small.size else 1.5) * small.size
        scrap = gap < 0.8 * large.size and small.box.width < large.size
        hidden = any(
            start < box.left + box.width / 2 < stop and box.top < strand.y < box.bottom for box in pictures
        )
        if (alike or scrap) and not hidden:
            nearest[j] = min(nearest.get(j, (np.inf, 0)), (gap, i))
    return {i: j for j, (_, i) in nearest.items()}


def _with_superscripts(ink: Ink, lines: list[Strand]) -> list[Strand]:
    """A footnote's number at the end of a line rides too high to be on its row, but belongs to it."""
    hosts = [line for line in lines if line.box.width >= 3 * line.size]
    left = edges_of(host.box for host in hosts)[0]
    size, y = np.array([(host.size, host.spine(host.box.left)) for host in hosts]).reshape(-1, 2).T
    others = []
    for line in (line for line in lines if line.box.width < 3 * line.size):
        rise, gap = (y - line.y) / size, (left - line.box.right) / size
        beside = (
            (rise > 0.5)
            & (rise < 1.6)
            & (gap < 1.8)
            & (line.box.left < left)
            & (line.box.height < 1.2 * size)
        )
        if not beside.any():
            others.append(line)
            continue
        host = hosts[i := int(beside.argmax())]
        levels = np.append(host.levels, host.spines(ink.x[line.pieces]))
        hosts[i] = replace(
            Strand.of(ink, np.append(host.pieces, line.pieces), levels, host.size), verse=host.verse
        )
    return hosts + others


def _without_marks(strands: list[Strand]) -> list[Strand]:
    """Drop the strands that are only a larger one's dots, vowel marks or tails."""
    left, top, right, bottom = edges_of(strand.box for strand in strands)
    size, y = np.array([(strand.size, strand.y) for strand in strands]).reshape(-1, 2).T
    kept = []
    for first in range(0, len(strands), _BATCH):
        own = slice(first, first + _BATCH), None
        drop = (y[own] - y) / size
        highest = np.where(right[own] - left[own] < size, -1.5, -1.15)  # a hamza on an alef
        near = (
            (drop > highest) & (drop < 0.9) & (left - size / 2 < left[own]) & (right + size / 2 > right[own])
        )
        near &= (right - left > right[own] - left[own]) & (bottom - top > bottom[own] - top[own])
        marks = {i for i, host in np.argwhere(near) if _is_mark(strands[first + i], strands[host])}
        kept += [strand for i, strand in enumerate(strands[own[0]]) if i not in marks]
    return kept


def _is_mark(strand: Strand, host: Strand) -> bool:
    level = abs(strand.y - host.y) < 0.5 * host.size
    overhangs = strand.box.left <= host.box.left or strand.box.right >= host.box.right
    if level and overhangs and strand.size > 0.7 * host.size:
        return False  # the line's own first or last letter
    few = strand.box.width < 2 * host.size and (len(strand.pieces) < 7 or strand.box.width < 7 * strand.size)
    return few or strand.size > (0.5 if level else 0.8) * host.size
