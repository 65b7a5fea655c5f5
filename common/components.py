"""The connected pieces of a mask.

OpenCV measures pieces by visiting every pixel, which costs several times as much as labelling them. Print is
mostly paper, so here they are measured by their runs.
"""

from functools import cached_property
from typing import Any

import cv2
import numpy as np
import numpy.typing as npt

Mask = npt.NDArray[np.uint8]
"""0 or 1."""
Numbers = npt.NDArray[np.integer[Any]]


class Components:
    """Every array has an entry for each label. That of label 0, the background, means nothing."""

    def __init__(self, mask: Mask | npt.NDArray[np.bool_], connectivity: int = 8) -> None:
        pixels = np.ascontiguousarray(mask).view(np.uint8)
        height, width = self.shape = pixels.shape
        # An empty column keeps runs from going on into the next row.
        flat = np.zeros(height * (width + 1) + 1, np.uint8)
        flat[1:].reshape(height, width + 1)[:, :width] = pixels
        edges = (flat[1:] != flat[:-1]).nonzero()[0]
        self.run_rows = edges[::2] // (width + 1)
        self.run_starts = edges[::2] - self.run_rows * (width + 1)
        self.run_lengths = edges[1::2] - edges[::2]
        depth = cv2.CV_16U if len(edges) < 1 << 16 and pixels.size < 1 << 26 else cv2.CV_32S
        self.count, labels = cv2.connectedComponents(pixels, connectivity=connectivity, ltype=depth)
        self.labels: Numbers = np.asarray(labels)
        self._places = self.run_rows * width + self.run_starts
        self.run_labels: Numbers = self.labels.ravel().take(self._places).astype(np.intp)

    @cached_property
    def areas(self) -> Numbers:
        return np.bincount(self.run_labels, self.run_lengths, self.count).astype(np.intp)

    @cached_property
    def lefts(self) -> Numbers:
        return self._extreme(np.minimum, self.run_starts, self.shape[1])

    @cached_property
    def rights(self) -> Numbers:
        return self._extreme(np.maximum, self.run_starts + self.run_lengths, 1)

    @cached_property
    def tops(self) -> Numbers:
        return self._extreme(np.minimum, self.run_rows, self.shape[0])

    @cached_property
    def bottoms(self) -> Numbers:
        return self._extreme(np.maximum, self.run_rows, 0) + 1

    @cached_property
    def centres(self) -> tuple[npt.NDArray[np.float64], npt.NDArray[np.float64]]:
        """Columns and rows."""
        areas, lengths = np.maximum(self.areas, 1), self.run_lengths
        across = np.bincount(self.run_labels, (self.run_starts + (lengths - 1) / 2) * lengths, self.count)
        return across / areas, np.bincount(self.run_labels, self.run_rows * lengths, self.count) / areas

    def boxes(self) -> list[tuple[int, int, int, int, int]]:
        """Left, top, width, height and area of each piece, from label 1 on."""
        sides = self.lefts, self.tops, self.rights - self.lefts, self.bottoms - self.tops, self.areas
        return list(zip(*(side[1:].tolist() for side in sides), strict=True))

    def mask_of(self, chosen: npt.NDArray[np.bool_]) -> Mask:
        runs = chosen.take(self.run_labels).nonzero()[0]
        edges = np.empty(2 * len(runs) + 2, np.intp)
        edges[0], edges[-1] = 0, self.labels.size
        edges[1:-1:2] = self._places.take(runs)
        edges[2:-1:2] = edges[1:-1:2] + self.run_lengths.take(runs)
        values = np.zeros(len(edges) - 1, np.uint8)
        values[1::2] = 1
        return values.repeat(edges[1:] - edges[:-1]).reshape(self.shape)

    def ink_in_rows(self, chosen: npt.NDArray[np.bool_] | None = None) -> npt.NDArray[np.float64]:
        lengths = self.run_lengths if chosen is None else self.run_lengths * chosen.take(self.run_labels)
        return np.bincount(self.run_rows, lengths, self.shape[0]).astype(np.float64)

    def _extreme(self, pick: np.ufunc, values: Numbers, start: int) -> Numbers:
        found = np.full(self.count, start, np.intp)
        pick.at(found, self.run_labels, values)
        found[0] = 0
        return found
