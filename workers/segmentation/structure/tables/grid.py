"""A table's geometry, and its cells with their lines."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from warraq.common.document import Cell, Table
from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.text_line import TextLine, joined, usual_height
from warraq.workers.segmentation.preparation import PageView
from warraq.workers.segmentation.structure.neighbours import rows_of

MOST_CELLS = 20_000
"""More than fit legibly on the largest page. A larger grid is graph paper, and its text is read as lines."""
_SURE, _PADDING = 0.7, 0.12
_OVERHANG = 0.8
"""In band heights: a line that reaches further into the next cell is the text of both."""


class Extent(NamedTuple):
    """A cell's rows and columns, from the top left; the ends are exclusive."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Lattice:
    xs: list[float]
    ys: list[float]
    extents: list[Extent]
    """They fill the lattice."""

    @property
    def box(self) -> Rect:
        return Rect(self.xs[0], self.ys[0], self.xs[-1], self.ys[-1])

    def box_of(self, extent: Extent) -> Rect:
        return Rect(self.xs[extent.left], self.ys[extent.top], self.xs[extent.right], self.ys[extent.bottom])

    def contents(self, lines: Sequence[TextLine]) -> list[list[TextLine]]:
        """Each extent's lines. One that runs through several cells is parted at their edges."""
        owner = np.zeros((len(self.ys) - 1, len(self.xs) - 1), int)
        for number, (top, left, bottom, right) in enumerate(self.extents):
            owner[top:bottom, left:right] = number
        found: list[list[TextLine]] = [[] for _ in self.extents]
        for line in lines:
            row = owner[_place(self.ys, line.box.y)]
            for part in self._parted(line, row):
                found[row[_place(self.xs, part.box.x)]].append(part)
        return found

    def _parted(self, line: TextLine, row: np.ndarray) -> Iterator[TextLine]:
        reach = _OVERHANG * line.height
        for column in np.flatnonzero(row[1:] != row[:-1]) if not line.sideways else ():
            if line.box.left + reach < (edge := self.xs[column + 1]) < line.box.right - reach:
                yield line.between(-np.inf, edge - reach / 8)
                line = line.between(edge + reach / 8, np.inf)
        yield line


@dataclass(frozen=True)
class GridCell:
    """Columns count from the right. Only the text can show that a table runs the other way."""

    row: int
    column: int
    row_span: int
    column_span: int
    box: Rect
    lines: list[TextLine] = field(default_factory=list)
    is_header: bool = False


@dataclass(frozen=True)
class Grid:
    box: Rect
    rows: int
    columns: int
    cells: list[GridCell]

    @staticmethod
    def filled(lattice: Lattice, lines: Sequence[TextLine], cutter: Cutter) -> "Grid":
        columns, size, cells = len(lattice.xs) - 1, usual_height(lines), []
        for extent, found in zip(lattice.extents, lattice.contents(lines), strict=True):
            # A lone digit does not show its type's size, or which way it runs, and a zero is easily missed.
            own = [line for line in found if line.length > size or line.confidence > _SURE]
            if sum(line.length for line in own) < size:
                seen = cutter.ink_within(lattice.box_of(extent).grown(-_PADDING * size), size)
                own = [seen] if seen else own
            column = columns - extent.right
            spans = extent.bottom - extent.top, extent.right - extent.left
            cells.append(GridCell(extent.top, column, *spans, lattice.box_of(extent), _in_order(own)))
        return Grid(lattice.box, len(lattice.ys) - 1, columns, sorted(cells, key=lambda c: (c.row, c.column)))

    @property
    def lines(self) -> list[TextLine]:
        return [line for cell in self.cells for line in cell.lines]

    def table(self, view: PageView) -> Table:
        cells = (
            Cell(c.row, c.column, view.scan_box(c.box), c.row_span, c.column_span, c.is_header)
            for c in self.cells
        )
        return Table(self.rows, self.columns, tuple(cells))


def _in_order(lines: Sequence[TextLine]) -> list[TextLine]:
    level = [line for line in lines if not line.sideways]
    # Sideways lines follow each other towards their feet.
    sideways = sorted((line for line in lines if line.sideways), key=lambda line: -line.box.x * line.along[1])
    return [*map(joined, rows_of(level) if len(level) > 1 else [level] * len(level)), *sideways]


def _place(edges: Sequence[float], at: float) -> int:
    return min(max(bisect_right(edges, at) - 1, 0), len(edges) - 2)
