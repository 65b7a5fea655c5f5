"""Tables whose cells are drawn, by rules or by shading. Lengths are in the page's usual band height."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.geometry import Flags, apart
from warraq.workers.segmentation.structure.neighbours import row_level, rows_of, touching_rules
from warraq.workers.segmentation.structure.tables.grid import MOST_CELLS, Extent, Lattice

_SAME_RULE = 0.6
"""Parallel rules this close are one, double or broken."""
_DRAWN = 0.5
"""The share of an edge that a rule must cover."""
_MOST_USUAL_LINES, _MOST_LINES = 6, 30
"""In a cell. With more, the rules part columns of prose."""
_MOST_TITLE_LINES = 4
_FEWEST_FILLED = 0.2
_FEWEST_UNRULED_ROWS = 3
_RUNNING_ON, _ENTRY, _ENTRY_FILLS, _RAGGED = 0.4, 6, 0.6, 0.9
_PROSE = 12
"""Lines this long are no entries, even where a headline or a picture beside them widens their column."""
_UNRULED_SHARE = 0.45
"""Of a table's text rows. A band that holds as many may be rows without rules between them."""


def ruled_lattices(lines: Sequence[TextLine], rules: Sequence[Rect], size: float) -> Iterator[Lattice]:
    groups = touching_rules(rules, size)
    taken: set[TextLine] = set()
    # A table inside a frame comes before the frame.
    for group in sorted(groups, key=lambda own: Rect.around(own).width * Rect.around(own).height):
        box = Rect.around(group)
        inside = [line for line in lines if box.holds(line.box)]
        if len(inside) > 3 and taken.isdisjoint(inside) and (lattice := _lattice(group, inside, lines, size)):
            taken.update(line for line in inside if lattice.box.holds(line.box))
            yield lattice


def _lattice(
    rules: Sequence[Rect], inside: Sequence[TextLine], every: Sequence[TextLine], size: float
) -> Lattice | None:
    box = Rect.around(rules)
    level = [rule for rule in rules if rule.width >= rule.height]
    upright = [rule.transposed() for rule in rules if rule.width < rule.height]
    ys = _edges(level, box.top, box.bottom, [line.box.y for line in inside], size)
    xs = _edges(upright, box.left, box.right, [line.box.x for line in inside], size)
    # The stripes of a ground lie so close that they all merge into one edge, which bounds no row.
    rows, columns = len(ys) - 1, len(xs) - 1
    if rows < 1 or columns < 2 or rows * columns > MOST_CELLS or _rows_run_on(box, inside, every, size):
        return None
    level += [Rect(box.left, y, box.right, y) for y in _unruled_rows(xs, ys, inside, size)]
    ys = _edges(level, box.top, box.bottom, [line.box.y for line in inside], size)
    across, down = _drawn(level, ys, xs, size), _drawn(upright, xs, ys, size).T
    _part_filled_neighbours(across, down, xs, ys, inside, size)
    lattice = _without_frame(_without_unused_edges(xs, ys, _extents(across, down)), inside)
    return lattice if _is_table(lattice, [line for line in inside if lattice.box.holds(line.box)]) else None


def _without_frame(lattice: Lattice, lines: Sequence[TextLine]) -> Lattice:
    """Where a table's rules touch the page's frame, the rest of the page is a large cell over or under it."""
    extents = [
        extent
        for extent, own in zip(lattice.extents, lattice.contents(lines), strict=True)
        if len(own) <= _MOST_TITLE_LINES
        or extent.right - extent.left < len(lattice.xs) - 1
        or (extent.top > 0 and extent.bottom < len(lattice.ys) - 1)
        or (extent.top > 0 and lattice.ys[extent.bottom] - lattice.ys[extent.top] < lattice.box.height / 2)
    ]
    return _without_unused_edges(lattice.xs, lattice.ys, extents) if extents else lattice


def _edges(
    rules: Sequence[Rect], first: float, last: float, texts: Sequence[float], size: float
) -> list[float]:
    """Where level rules lie, with the table's own ends. Rows too thin for text are closed up."""
    places = [(first, 1e-3), (last, 1e-3), *((rule.y, rule.width) for rule in rules)]
    groups = apart(places, lambda place: (place[0], place[0] + _SAME_RULE * size))
    edges = [
        sum(at * weight for at, weight in group) / sum(weight for _, weight in group) for group in groups
    ]
    while len(edges) > 2 and edges[1] < min(texts) and edges[1] - edges[0] < size:
        del edges[0]
    while len(edges) > 2 and edges[-2] > max(texts) and edges[-1] - edges[-2] < size:
        del edges[-1]
    return edges


def _drawn(rules: Sequence[Rect], ys: Sequence[float], xs: Sequence[float], size: float) -> Flags:
    """For each inner level edge and each column, whether a rule runs there."""
    covered, starts, stops = np.zeros((len(ys), len(xs) - 1)), np.array(xs[:-1]), np.array(xs[1:])
    for rule in rules:
        if abs(ys[edge := int(np.abs(np.subtract(ys, rule.y)).argmin())] - rule.y) < 2 * _SAME_RULE * size:
            covered[edge] += (np.minimum(stops, rule.right) - np.maximum(starts, rule.left)).clip(0)
    return np.asarray(covered[1:-1] > _DRAWN * (stops - starts))


def _part_filled_neighbours(
    across: Flags,
    down: Flags,
    xs: Sequence[float],
    ys: Sequence[float],
    lines: Sequence[TextLine],
    size: float,
) -> None:
    """Where a rule is missing between cells that each hold their own text, they are not merged."""
    filled = np.zeros((len(ys) - 1, len(xs) - 1), bool)
    crossed = np.zeros_like(down)
    inner = np.array(xs[1:-1])
    for line in lines:
        row = int(np.clip(np.searchsorted(ys, line.box.y) - 1, 0, len(filled) - 1))
        filled[row, np.searchsorted(inner, line.box.x)] = True
        crossed[row] |= (inner > line.box.left - size / 4) & (inner < line.box.right + size / 4)
    down |= filled[:, 1:] & filled[:, :-1] & ~crossed


def _extents(across: Flags, down: Flags) -> list[Extent]:
    """The largest rectangles that no rule crosses, taken row by row."""
    free = np.ones((len(down), across.shape[1]), bool)
    extents = []
    for top, left in np.ndindex(*free.shape):
        if free[top, left]:
            right, bottom = left + 1, top + 1
            while right < free.shape[1] and free[top, right] and not down[top, right - 1]:
                right += 1
            while bottom < len(free) and not (
                across[bottom - 1, left:right].any() or down[bottom, left : right - 1].any()
            ):
                bottom += 1
            free[top:bottom, left:right] = False
            extents.append(Extent(top, left, bottom, right))
    return extents


def _without_unused_edges(xs: Sequence[float], ys: Sequence[float], extents: Sequence[Extent]) -> Lattice:
    columns = sorted({edge for extent in extents for edge in (extent.left, extent.right)})
    rows = sorted({edge for extent in extents for edge in (extent.top, extent.bottom)})
    column, row = ({edge: number for number, edge in enumerate(used)} for used in (columns, rows))
    kept = [
        Extent(row[top], column[left], row[bottom], column[right]) for top, left, bottom, right in extents
    ]
    return Lattice([xs[edge] for edge in columns], [ys[edge] for edge in rows], kept)


def _unruled_rows(
    xs: Sequence[float], ys: Sequence[float], lines: Sequence[TextLine], size: float
) -> Iterator[float]:
    """Edges between the rows of a body that only upright rules divide."""
    level = [line for line in lines if not line.sideways]
    total = len(rows_of(level))
    for top, bottom in pairwise(ys):
        rows = rows_of([line for line in level if top < line.box.y <= bottom])
        if len(rows) >= max(_FEWEST_UNRULED_ROWS, _UNRULED_SHARE * total):
            columns = np.searchsorted(xs, [line.box.x for row in rows for line in row])
            counts = np.bincount(columns)
            # The lines of prose fill their column; entries do not.
            lengths = np.bincount(columns, [line.length for row in rows for line in row])
            # A line may lie just outside the outer edges, in a column of no width.
            widths = np.diff([xs[0], *xs, xs[-1]])[: len(counts)]
            used = counts > 0
            sparsest, *others = np.sort(counts[used])
            # One column of several, as of notes, may be mostly empty.
            is_full = len(others) > 1 and others[0] == len(rows)
            is_even = bool(others) and (sparsest > len(rows) / 2 or is_full)
            dense = counts > len(rows) / 2
            longest_entries = np.minimum(_ENTRY_FILLS * widths[dense], _PROSE * size)
            if is_even and (lengths[dense] / counts[dense] < longest_entries).any():
                yield from ((row_level(upper) + row_level(lower)) / 2 for upper, lower in pairwise(rows))


def _rows_run_on(box: Rect, inside: Sequence[TextLine], every: Sequence[TextLine], size: float) -> bool:
    """Whether the rules mark only some columns of a wider table, as a statement shades its figures."""
    if any(line.length > _ENTRY * size for line in inside):
        return False
    rows = [
        row
        for row in rows_of([n for n in every if box.top < n.box.y < box.bottom and not n.sideways])
        if any(box.holds(n.box) for n in row)
    ]
    running_on = sum(not all(box.holds(line.box) for line in row) for row in rows)
    return running_on > max(2, _RUNNING_ON * len(rows)) and _are_ragged(rows, box)


def _are_ragged(rows: Sequence[Sequence[TextLine]], box: Rect) -> bool:
    lengths = [line.length for row in rows for line in row if not box.holds(line.box)]
    return median(lengths) < _RAGGED * max(lengths)


def _is_table(lattice: Lattice, lines: Sequence[TextLine]) -> bool:
    filled = [
        (extent, own) for extent, own in zip(lattice.extents, lattice.contents(lines), strict=True) if own
    ]
    counts, rows = [len(own) for _, own in filled], [extent.top for extent, _ in filled]
    full_rows = sum(rows.count(row) > 1 for row in set(rows))
    # A blank form has only its header filled in.
    is_form = (
        full_rows == 1 and len(lattice.ys) > 3 and len(lattice.xs) > 3 and len(filled) >= len(lattice.xs) - 1
    )
    is_filled = full_rows > 1 and len(filled) > min(
        _FEWEST_FILLED * len(lattice.extents), 2 * len(lattice.xs)
    )
    return (is_form or is_filled) and median(counts) <= _MOST_USUAL_LINES and max(counts) <= _MOST_LINES
