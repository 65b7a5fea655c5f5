"""A page's ink as connected pieces, held as runs so that measuring and cutting them is cheap."""

from collections.abc import Iterable
from functools import cached_property

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.arrays import ranges
from warraq.common.document import Box
from warraq.common.stages import Grey

Ints = npt.NDArray[np.intp]
Runs = npt.NDArray[np.int32]
"""Narrow, because a halftone has millions of runs and a page in preparation is held several times."""
Floats = npt.NDArray[np.float64]
Flags = npt.NDArray[np.bool_]


class Ink:
    """Run i covers columns start[i] up to stop[i] of row[i], and belongs to piece[i].

    The other arrays have an entry for each piece.
    """

    def __init__(self, shape: tuple[int, ...], row: Runs, start: Runs, stop: Runs, piece: Ints) -> None:
        self.shape, self.row, self.start, self.stop, self.piece = shape, row, start, stop, piece
        self.count = int(piece.max(initial=-1)) + 1
        self.runs = np.bincount(piece)
        self.area = np.bincount(piece, stop - start)
        self.left = self._extreme(np.minimum, self.start, shape[1])
        self.top = self._extreme(np.minimum, self.row, shape[0])
        self.right = self._extreme(np.maximum, self.stop, 0)
        self.bottom = self._extreme(np.maximum, self.row, 0) + 1
        self.width, self.height = self.right - self.left, self.bottom - self.top
        self.x = (self.left + self.right) / 2
        self.y = np.bincount(piece, (row + 0.5) * (stop - start)) / self.area

    def _extreme(self, choose: np.ufunc, values: Runs, initial: int) -> Ints:
        """The least or the greatest value in each piece."""
        found = np.full(self.count, initial, values.dtype)
        choose.at(found, self.piece, values)
        return found.astype(np.intp)

    @staticmethod
    def of(mask: Grey) -> "Ink":
        """The pieces of an image that is non-zero at ink."""
        row, start, stop = _runs(mask)
        depth = cv2.CV_16U if len(row) < 65_000 else cv2.CV_32S
        piece = cv2.connectedComponents(mask, ltype=depth)[1][row, start].astype(np.intp) - 1
        return Ink(mask.shape, row, start, stop, piece)

    def cut(self, cuts: Iterable[tuple[int, int]]) -> "Ink":
        """For each (piece, row), top ones first, the ink from that row down becomes a new last piece."""
        piece = self.piece.copy()
        for number, (whole, row) in enumerate(cuts, self.count):
            runs = self.runs_of(np.array([whole]))
            piece[runs[self.row[runs] >= row]] = number
        return Ink(self.shape, self.row, self.start, self.stop, piece)

    def without(self, pieces: Flags) -> "Ink":
        kept, number = ~pieces[self.piece], np.cumsum(~pieces) - 1
        return Ink(self.shape, self.row[kept], self.start[kept], self.stop[kept], number[self.piece[kept]])

    def runs_of(self, pieces: Ints) -> Ints:
        order, first = self._by_piece
        return order.take(ranges(first[pieces], self.runs[pieces]))

    @cached_property
    def _by_piece(self) -> tuple[Ints, Ints]:
        keys = self.piece.astype(np.min_scalar_type(self.count))  # short keys sort in linear time
        return np.argsort(keys, kind="stable"), np.cumsum(self.runs) - self.runs

    def box(self, pieces: Ints | np.intp) -> Box:
        left, top, right, bottom = self._corners[pieces].reshape(-1, 4).min(axis=0).tolist()
        return Box(left, top, -right, -bottom)

    @cached_property
    def _corners(self) -> Ints:
        return np.column_stack((self.left, self.top, -self.right, -self.bottom))

    def inside(self, box: Box) -> Flags:
        """Which pieces have their centre in the box."""
        across = (self.x >= box.left) & (self.x < box.right)
        return np.asarray(across & (self.y >= box.top) & (self.y < box.bottom))

    def paint(self, pieces: Ints, box: Box) -> Grey:
        """255 at the pieces, which must lie within the box."""
        runs = self.runs_of(pieces)
        first = (self.row[runs] - box.top) * box.width + self.start[runs] - box.left
        image = np.zeros(box.height * box.width, np.uint8)
        image[ranges(first, self.stop[runs] - self.start[runs])] = 255
        return image.reshape(box.height, box.width)

    def density(self, pieces: Ints, cell_width: int, cell_height: int) -> npt.NDArray[np.float32]:
        """The share of each cell of a grid that the pieces cover."""
        rows, columns = self.shape[0] // cell_height + 1, self.shape[1] // cell_width + 2
        runs = self.runs_of(pieces)
        base = self.row[runs] // cell_height * columns
        steps = np.zeros(rows * columns, np.float32)
        for ends, sign in ((self.start[runs], 1), (self.stop[runs], -1)):
            cell, part = np.divmod(ends, cell_width)
            np.add.at(steps, base + cell, (sign * (cell_width - part)).astype(np.float32))
            np.add.at(steps, base + cell + 1, (sign * part).astype(np.float32))
        return np.cumsum(steps.reshape(rows, columns), axis=1) / np.float32(cell_width * cell_height)

    def pen(self, size: float) -> float:
        """The width of an upright stroke, in type of this size."""
        runs = np.sort((self.stop[::7] - self.start[::7])[(self.height > 0.6 * size)[self.piece[::7]]])
        return float(runs[len(runs) // 4 : len(runs) * 2 // 3 + 1].mean()) if len(runs) else size

    def hairlines(self, size: float) -> Flags:
        """Pieces thinner than any letter, such as scraps of the rule between columns."""
        return np.asarray(self.area < min(0.085 * size, 0.45 * self.pen(size)) * self.runs)

    def type_size(self, either_way: bool = False) -> float:
        """The usual height of a letter or joined group in the body text: about half the line pitch.

        It is the unit of every length in the layout. `either_way` gives a rougher figure that holds for
        sideways text too. A page without letters gives 0.
        """
        short, long = np.minimum(self.width, self.height), np.maximum(self.width, self.height)
        extent = short if either_way else self.height
        # Halftone and dust are many, but they are tiny, or ragged: their runs are short and many to a row.
        likely = (short >= 4) & (long >= 7) & (long < 10 * short) & (self.area > 2.2 * self.runs)
        likely &= self.runs < 4 * long
        if not likely.any() or (likely.sum() < 0.1 * self.count and np.median(long[likely]) < 10):
            return 0.0
        weight = np.sqrt(self.area[likely])
        rough = quantile(extent[likely], np.minimum(weight, 3 * np.median(weight)) ** 2, 0.5)
        letters = likely & (extent > 0.4 * rough) & (extent < 2.5 * rough)
        return quantile(extent[letters], self.area[letters], 0.5)


def _runs(mask: Grey) -> tuple[Runs, Runs, Runs]:
    padded = cv2.copyMakeBorder(mask, 0, 0, 1, 1, cv2.BORDER_CONSTANT, value=0).ravel()
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    row, start = np.divmod(edges[::2], mask.shape[1] + 2)
    return row.astype(np.int32), start.astype(np.int32), (start + edges[1::2] - edges[::2]).astype(np.int32)


def quantile(values: Ints | Floats, weights: Ints | Floats, share: float) -> float:
    order = values.argsort()
    total = weights[order].cumsum()
    return float(values[order[total.searchsorted(share * total[-1])]])


def dilated(mask: Grey, rows: int, columns: int) -> Grey:
    return np.asarray(cv2.dilate(mask, np.ones((rows, columns), np.uint8)), np.uint8)


def morphed(image: Grey, operation: int, rows: int, columns: int) -> Grey:
    """Opened, closed or eroded with a rectangle."""
    return np.asarray(cv2.morphologyEx(image, operation, np.ones((rows, columns), np.uint8)), np.uint8)


def window(box: Box) -> tuple[slice, slice]:
    return slice(max(box.top, 0), box.bottom), slice(max(box.left, 0), box.right)


def grown(box: Box, by: int, shape: tuple[int, ...]) -> Box:
    """The box with a margin, as far as an image of this shape allows."""
    right, bottom = min(box.right + by, shape[1]), min(box.bottom + by, shape[0])
    return Box(max(box.left - by, 0), max(box.top - by, 0), right, bottom)


def scaled(box: Box, factor: int) -> Box:
    return Box(box.left * factor, box.top * factor, box.right * factor, box.bottom * factor)


def edges_of(boxes: Iterable[Box]) -> Floats:
    """Four rows: the lefts, tops, rights and bottoms."""
    return np.array([(b.left, b.top, b.right, b.bottom) for b in boxes], float).reshape(-1, 4).T
