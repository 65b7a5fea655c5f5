"""Trace unbroken stretches of a line along the ridges of the blurred ink, each size of type by itself."""

from itertools import pairwise

import cv2
import numpy as np

from warraq.workers.segmentation.ink import Flags, Floats, Ink, Ints, dilated
from warraq.workers.segmentation.strand import Strand
from warraq.workers.segmentation.type_sizes import by_size


def trace(ink: Ink, free: Flags, size: float) -> tuple[Ink, list[Strand]]:
    """Find the strands among the free pieces. Pieces that join two lines come back cut."""
    strands: list[Strand] = []
    for letters, scale in by_size(ink, free, size):
        ink, found = _trace_at(ink, letters, scale, min(0.8 * scale, max(0.45 * scale, size)))
        strands += found
    return ink, strands


class _Ridges:
    """The crests of the letters' ink, blurred much along the lines and little across them."""

    def __init__(self, ink: Ink, letters: Ints, size: float) -> None:
        self.cell_width, self.cell_height = max(1, round(size / 2)), max(1, round(size / 7))
        density = ink.density(letters, self.cell_width, self.cell_height)
        tall = size / self.cell_height
        blurred = cv2.GaussianBlur(density, (0, 0), 3.2, sigmaY=0.28 * tall, borderType=cv2.BORDER_CONSTANT)
        highest = cv2.dilate(blurred, np.ones((2 * round(0.6 * tall) + 1, 1), np.uint8))
        self.crest = (blurred >= highest) & (blurred > 0.01)
        thick = dilated(self.crest.view(np.uint8), 2, 1)
        self.labels = cv2.connectedComponents(thick)[1]
        self.reach = round(0.9 * tall)

    def nearest(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        """The ridge above or below each point, 0 if none is near, and its height there."""
        steps = np.array(sorted(range(-self.reach, self.reach + 1), key=abs))
        rows = np.clip((y // self.cell_height).astype(np.intp)[:, None] + steps, 0, len(self.crest) - 1)
        column = (x // self.cell_width).astype(np.intp)
        hits = self.crest[rows, column[:, None]]
        row = rows[np.arange(len(x)), hits.argmax(axis=1)]
        return self.labels[row, column] * hits.any(axis=1), (row + 0.5) * self.cell_height

    def crossing(self, x: float, top: int, bottom: int) -> Floats:
        first = top // self.cell_height
        rows = np.flatnonzero(self.crest[first : bottom // self.cell_height + 1, int(x // self.cell_width)])
        return (first + rows + 0.5) * self.cell_height


def _trace_at(ink: Ink, letters: Ints, size: float, gap: float) -> tuple[Ink, list[Strand]]:
    if not len(letters):
        return ink, []
    ridges = _Ridges(ink, letters, size)
    tall = letters[ink.height[letters] > 1.5 * size]
    if cuts := [(piece, row) for piece in tall for row in _cuts(ink, piece, ridges, size)]:
        letters = np.append(letters, ink.count + np.arange(len(cuts)))
        ink = ink.cut(cuts)
    letters = letters[np.argsort(ink.left[letters])]
    ridge, levels = ridges.nearest(ink.x[letters], ink.y[letters])
    strands = []
    for number in np.unique(ridge[ridge > 0]):
        on = np.flatnonzero(ridge == number)
        for part in _between_gaps(ink, letters[on], size, gap):
            pieces = letters[on[part]]
            strands.append(Strand.of(ink, pieces, levels[on[part]], _own_size(ink, pieces, size)))
    return ink, strands


def _cuts(ink: Ink, piece: int, ridges: _Ridges, size: float) -> list[int]:
    """The rows at which to part a piece that lies on several lines: where it is thinnest between them."""
    top = int(ink.top[piece])
    levels = ridges.crossing(ink.x[piece], top, ink.bottom[piece]) - top
    if len(levels) < 2:
        return []
    runs = ink.runs_of(np.array([piece]))
    profile = np.bincount(ink.row[runs] - top, ink.stop[runs] - ink.start[runs])
    rows = []
    for upper, lower in pairwise(levels):
        first, last = int(upper + 0.3 * (lower - upper)), int(upper + 0.7 * (lower - upper))
        if lower - upper > 1.1 * size and 0 < first < last < len(profile):
            aside = np.abs(np.arange(first, last) - (0.55 * upper + 0.45 * lower))
            rows.append(top + first + int((profile[first:last] + 0.15 * aside).argmin()))
    return rows


def _between_gaps(ink: Ink, pieces: Ints, size: float, gap: float) -> list[Ints]:
    """Part a ridge's pieces, given from left to right, at wide gaps."""
    left, right = ink.left[pieces], np.maximum.accumulate(ink.right[pieces])
    gaps = np.concatenate(([np.inf], left[1:] - right[:-1], [np.inf]))
    # A lone upright stroke may be a scrap of a column rule, and must not bridge the gutter.
    stray = (ink.width[pieces] < 0.3 * size) & (np.minimum(gaps[1:], gaps[:-1]) > 0.45 * size)
    return np.split(np.arange(len(pieces)), np.flatnonzero((gaps[1:-1] > gap) | stray[1:] | stray[:-1]) + 1)


def _own_size(ink: Ink, pieces: Ints, scale: float) -> float:
    """A few letters say little about their type's size, so the scale counts as five more."""
    area = ink.area[pieces]
    own = float(ink.height[pieces] @ area / area.sum())
    return (len(pieces) * own + 5 * scale) / (len(pieces) + 5)
