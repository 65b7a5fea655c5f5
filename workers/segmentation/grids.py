"""The grids that a page's rules and shading draw. Whether one is a table is decided after reading."""

from collections.abc import Iterator, Sequence

import numpy as np

from warraq.common.geometry import Flags, apart, connected, edges_of
from warraq.common.grid import MOST_CELLS, Extent, Grid
from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.text_line import TextLine

# Lengths are in the page's usual band height.
_SAME_RULE = 0.6
"""Parallel rules this close are one, double or broken."""
_TOUCHING = 0.45
_OVERHANG = 0.8
"""A line that reaches this far past a rule on both sides is the text of two cells."""


def ruled_grids(rules: Sequence[Rect], texts: Sequence[Rect], size: float) -> list[Grid]:
    """The smallest first, so that a table comes before the frame around it."""
    left, top, right, bottom = edges_of(rule.grown(_TOUCHING * size / 2) for rule in rules)
    touching = (
        (left < right[:, None]) & (right > left[:, None]) & (top < bottom[:, None]) & (bottom > top[:, None])
    )
    groups = ([rules[n] for n in group] for group in connected(len(rules), np.argwhere(touching).tolist()))
    grids = filter(None, (_grid(group, texts, size) for group in groups if len(group) > 2))
    return sorted(grids, key=lambda grid: grid.box.width * grid.box.height)


def parted_at_cells(line: TextLine, grids: Sequence[Grid]) -> Iterator[TextLine]:
    reach, y = _OVERHANG * line.height, line.box.y
    for grid in grids if not line.sideways else ():
        if grid.box.holds(line.box) and any(
            line.box.left + reach < x < line.box.right - reach for x in grid.xs
        ):
            row = (extent for extent in grid.extents if grid.ys[extent.top] <= y < grid.ys[extent.bottom])
            for edge in sorted(grid.xs[extent.left] for extent in row):
                if line.box.left + reach < edge < line.box.right - reach:
                    yield line.between(-np.inf, edge - reach / 8)
                    line = line.between(edge + reach / 8, np.inf)
    yield line


def _grid(rules: Sequence[Rect], texts: Sequence[Rect], size: float) -> Grid | None:
    box = Rect.around(rules)
    if len(inside := list(filter(box.holds, texts))) < 2:
        return None
    level = [rule for rule in rules if rule.width >= rule.height]
    upright = [rule.transposed() for rule in rules if rule.width < rule.height]
    ys = _edges(level, box.top, box.bottom, [text.y for text in inside], size)
    xs = _edges(upright, box.left, box.right, [text.x for text in inside], size)
    # Rules that lie very close, as stripes do, all merge into one edge, which bounds no cell.
    if not 1 < (len(ys) - 1) * (len(xs) - 1) <= MOST_CELLS:
        return None
    return Grid.of(xs, ys, _extents(_drawn(level, ys, xs, size), _drawn(upright, xs, ys, size).T))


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
    """For each inner level edge and each column, whether a rule runs along most of it."""
    covered, starts, stops = np.zeros((len(ys), len(xs) - 1)), np.array(xs[:-1]), np.array(xs[1:])
    for rule in rules:
        if abs(ys[edge := int(np.abs(np.subtract(ys, rule.y)).argmin())] - rule.y) < 2 * _SAME_RULE * size:
            covered[edge] += (np.minimum(stops, rule.right) - np.maximum(starts, rule.left)).clip(0)
    return np.asarray(2 * covered[1:-1] > stops - starts)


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
