"""A table's geometry on the upright page."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warraq.common.rect import Rect

MOST_CELLS = 20_000
"""More than fit legibly on the largest page. A larger grid is graph paper, and its text is read as lines."""


class Extent(NamedTuple):
    """A cell's rows and columns, from the top left; the ends are exclusive."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def places(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def from_the_right(self) -> tuple[int, int]:
        """Its place in reading order."""
        return self.top, -self.right


@dataclass(frozen=True)
class Grid:
    xs: list[float]
    ys: list[float]
    extents: list[Extent]
    """They fill the grid, row by row from the right."""

    @staticmethod
    def of(xs: Sequence[float], ys: Sequence[float], extents: Sequence[Extent]) -> "Grid":
        """Without the edges that bound no cell."""
        columns = sorted({edge for extent in extents for edge in (extent.left, extent.right)})
        rows = sorted({edge for extent in extents for edge in (extent.top, extent.bottom)})
        column, row = ({edge: number for number, edge in enumerate(used)} for used in (columns, rows))
        kept = (
            Extent(row[top], column[left], row[bottom], column[right]) for top, left, bottom, right in extents
        )
        return Grid([xs[n] for n in columns], [ys[n] for n in rows], sorted(kept, key=Extent.from_the_right))

    @property
    def rows(self) -> int:
        return len(self.ys) - 1

    @property
    def columns(self) -> int:
        return len(self.xs) - 1

    @property
    def box(self) -> Rect:
        return Rect(self.xs[0], self.ys[0], self.xs[-1], self.ys[-1])

    def box_of(self, extent: Extent) -> Rect:
        return Rect(self.xs[extent.left], self.ys[extent.top], self.xs[extent.right], self.ys[extent.bottom])

    def between_rows(self, first: int, stop: int) -> "Grid":
        cut = (own._replace(top=max(own.top, first), bottom=min(own.bottom, stop)) for own in self.extents)
        return Grid.of(self.xs, self.ys, [extent for extent in cut if extent.top < extent.bottom])

    def contents(self, boxes: Sequence[Rect]) -> list[list[int]]:
        """For each extent, the indices of the boxes whose middles lie in it."""
        owner, whole = np.zeros((self.rows, self.columns), int), self.box
        for number, extent in enumerate(self.extents):
            owner[extent.places] = number
        found: list[list[int]] = [[] for _ in self.extents]
        for number, box in enumerate(boxes):
            if whole.holds(box):
                found[owner[_place(self.ys, box.y), _place(self.xs, box.x)]].append(number)
        return found


def _place(edges: Sequence[float], at: float) -> int:
    return min(bisect_right(edges, at), len(edges) - 1) - 1
