"""A table's grid from the model's word on which lines share a cell, a row or a column."""

import itertools
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from warraq.common.grid import Extent, Grid
from warraq.common.rect import Rect
from warraq.workers.structure.grouping import EVEN, Group, chances_between, clusters, flat
from warraq.workers.structure.judged import Judged

Cells = list[list[Group]]
"""The lines in each of a grid's extents."""


class Axis(NamedTuple):
    """Rows follow each other down the page, and columns across it. A strip is a row or a column."""

    relation: str
    spans: str
    is_down: bool

    def reach(self, box: Rect) -> tuple[float, float]:
        return (box.top, box.bottom) if self.is_down else (box.left, box.right)

    def span(self, extent: Extent) -> tuple[int, int]:
        return (extent.top, extent.bottom) if self.is_down else (extent.left, extent.right)

    def edges(self, grid: Grid) -> list[float]:
        return grid.ys if self.is_down else grid.xs

    def middle(self, boxes: Sequence[Rect]) -> float:
        return median(sum(self.reach(box)) / 2 for box in boxes)


DOWN, ACROSS = Axis("row", "spans rows", True), Axis("column", "spans columns", False)


def from_relations(judged: Judged, lines: Sequence[Group]) -> tuple[Grid, Cells]:
    contents = [[lines[number] for number in cluster] for cluster in clusters(lines, judged.beliefs, "cell")]
    cells = [flat(own) for own in contents]
    (ys, rows), (xs, columns) = (_places(judged, cells, axis) for axis in (DOWN, ACROSS))
    wanted = [
        Extent(top, left, bottom, right) for (top, bottom), (left, right) in zip(rows, columns, strict=True)
    ]
    owner = np.full((len(ys) - 1, len(xs) - 1), -1)
    filled: dict[Extent, list[Group]] = {}
    # Small cells go first. One that finds its place taken shrinks to a free part of it, or joins the other.
    for extent, own in sorted(
        zip(wanted, contents, strict=True), key=lambda pair: owner[pair[0].places].size
    ):
        if (taken := owner[extent.places] >= 0).all():
            list(filled.values())[owner[extent.top, extent.left]].extend(own)
            continue
        if taken.any():
            row, column = np.argwhere(~taken)[0].tolist()
            extent = Extent(
                extent.top + row, extent.left + column, extent.top + row + 1, extent.left + column + 1
            )
        owner[extent.places], filled[extent] = len(filled), own
    empty = [Extent(row, column, row + 1, column + 1) for row, column in np.argwhere(owner < 0).tolist()]
    grid = Grid(xs, ys, sorted([*filled, *empty], key=Extent.from_the_right))
    return grid, [filled.get(extent, []) for extent in grid.extents]


def strips(judged: Judged, cells: Sequence[Group], axis: Axis) -> list[list[int]]:
    """The cells' indices by row from the top, or by column from the left."""
    boxes = [judged.box(cell) for cell in cells]
    found = sorted(
        clusters(cells, judged.beliefs, axis.relation), key=lambda own: axis.middle([boxes[n] for n in own])
    )
    merged = found[:1]
    for strip in found[1:]:
        # The cells of a sparse column may be too far apart to be each other's neighbours.
        (start, stop), (first, last) = (
            axis.reach(Rect.around(boxes[n] for n in own)) for own in (merged[-1], strip)
        )
        groups = [flat(cells[n] for n in own) for own in (merged[-1], strip)]
        is_level = min(stop, last) - max(start, first) > min(stop - start, last - first) / 2
        if is_level and not chances_between(groups, judged.beliefs, axis.relation):
            merged[-1] = merged[-1] + strip
        else:
            merged.append(strip)
    return merged


def edges_between(strips: Sequence[Sequence[Rect]], axis: Axis) -> list[float]:
    """In the middle of each gap, and at both ends."""
    reaches, middles = [axis.reach(Rect.around(strip)) for strip in strips], list(map(axis.middle, strips))
    inner = (
        min(max((before[1] + after[0]) / 2, (3 * first + second) / 4), (first + 3 * second) / 4)
        for (before, after), (first, second) in zip(
            itertools.pairwise(reaches), itertools.pairwise(middles), strict=True
        )
    )
    return [min(reach[0] for reach in reaches), *inner, max(reach[1] for reach in reaches)]


def _places(judged: Judged, cells: Sequence[Group], axis: Axis) -> tuple[list[float], list[tuple[int, int]]]:
    """The strips' edges, and which strips each cell covers. Cells that span several do not set them."""
    plain = [n for n, cell in enumerate(cells) if not judged.has(cell, axis.spans)] or list(range(len(cells)))
    found = [[plain[n] for n in strip] for strip in strips(judged, [cells[n] for n in plain], axis)]
    edges = edges_between([[judged.box(cells[n]) for n in strip] for strip in found], axis)
    places = {cell: (number, number + 1) for number, strip in enumerate(found) for cell in strip}
    members = [flat(cells[n] for n in strip) for strip in found]
    for cell in set(range(len(cells))) - places.keys():
        chances = chances_between([cells[cell], *members], judged.beliefs, axis.relation)
        middle = int(np.searchsorted(edges[1:-1], axis.middle([judged.box(cells[cell])])))
        covered = [
            middle,
            *(strip - 1 for (own, strip), (chance, _) in chances.items() if not own and chance > EVEN),
        ]
        places[cell] = min(covered), max(covered) + 1
    return edges, [places[cell] for cell in range(len(cells))]
