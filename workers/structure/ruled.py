"""A ruled grid, with the rows and columns that its rules leave out: an invoice is often ruled down only."""

import itertools
from collections.abc import Iterator, Sequence

from warraq.common.grid import Extent, Grid
from warraq.common.rect import Rect
from warraq.workers.structure.grouping import Group, clusters, flat
from warraq.workers.structure.judged import Judged
from warraq.workers.structure.unruled import ACROSS, DOWN, Axis, Cells, edges_between, strips


def completed(judged: Judged, ruled: Grid, lines: Sequence[Group]) -> tuple[Grid, Cells]:
    boxes = [judged.box(line) for line in lines]
    # The model's cells within each ruled one.
    inside: Cells = [
        [flat(own[n] for n in cluster) for cluster in clusters(own, judged.beliefs, "cell")]
        if len(own) > 1
        else own
        for own in ([lines[number] for number in numbers] for numbers in ruled.contents(boxes))
    ]
    ys, xs = (
        sorted({*axis.edges(ruled), *_missing_edges(judged, ruled, inside, axis)}) for axis in (DOWN, ACROSS)
    )
    fine = Grid(xs, ys, [])
    parts = (
        _parts(judged, ruled, fine, extent, cells)
        for extent, cells in zip(ruled.extents, inside, strict=True)
    )
    grid = Grid.of(xs, ys, list(itertools.chain(*parts)))
    return grid, [[lines[number] for number in numbers] for numbers in grid.contents(boxes)]


def _missing_edges(judged: Judged, ruled: Grid, inside: Cells, axis: Axis) -> Iterator[float]:
    """A ruled row is several only if two of them each run through two cells. The same goes for a column."""
    bands: dict[int, list[Group]] = {}
    for extent, cells in zip(ruled.extents, inside, strict=True):
        start, stop = axis.span(extent)
        if stop - start == 1:
            bands.setdefault(start, []).extend(cell for cell in cells if not judged.has(cell, axis.spans))
    for start, cells in bands.items():
        found = strips(judged, cells, axis) if len(cells) > 3 else []
        if sum(len(strip) > 1 for strip in found) > 1:
            first, last = axis.edges(ruled)[start : start + 2]
            edges = edges_between([[judged.box(cells[n]) for n in strip] for strip in found], axis)
            yield from (edge for edge in edges[1:-1] if first < edge < last)


def _parts(
    judged: Judged, ruled: Grid, fine: Grid, extent: Extent, cells: Sequence[Group]
) -> Iterator[Extent]:
    """A ruled cell is parted at edges between its texts, and at added ones unless it spans them."""
    box, boxes, cuts = ruled.box_of(extent), [judged.box(cell) for cell in cells], []
    for axis in (DOWN, ACROSS):
        edges = axis.edges(fine)
        first, last = (edges.index(edge) for edge in axis.reach(box))
        is_spanning = len(cells) == 1 and judged.has(cells[0], axis.spans)
        inner = [
            at
            for at in range(first + 1, last)
            if (_lies_between(edges[at], boxes, axis) if edges[at] in axis.edges(ruled) else not is_spanning)
        ]
        cuts.append(list(itertools.pairwise([first, *inner, last])))
    for (top, bottom), (left, right) in itertools.product(*cuts):
        yield Extent(top, left, bottom, right)


def _lies_between(edge: float, boxes: Sequence[Rect], axis: Axis) -> bool:
    reaches = [axis.reach(box) for box in boxes]
    return {(start > edge) - (stop < edge) for start, stop in reaches} == {-1, 1}
