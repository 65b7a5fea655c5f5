"""Letters in a row: a part of a line, or a whole one."""

from dataclasses import dataclass

import numpy as np

from warraq.common.document import Box
from warraq.workers.segmentation.ink import Floats, Ink, Ints


@dataclass(frozen=True, eq=False)
class Strand:
    """The spine runs through the thick of the ink, just above the baseline; `y` is its height midway."""

    pieces: Ints
    levels: Floats
    """The height of the ridge at each piece."""
    box: Box
    size: float
    y: float
    slope: float
    bend: Floats | None = None
    """For a curled line, how far the spine lies under the straight one at each column of the box."""
    verse: bool = False

    @staticmethod
    def of(ink: Ink, pieces: Ints, levels: Floats, size: float) -> "Strand":
        box, weight = ink.box(pieces), ink.area[pieces]
        weight = weight / weight.sum()
        x, y = ink.x[pieces] - (box.left + box.right) / 2, float(weight @ levels)
        middle = float(weight @ x)
        # The added term holds short strands level: their ridge follows the shapes of single letters.
        spread = weight @ (x - middle) ** 2 + (2 * size) ** 2
        slope = float(weight @ ((x - middle) * (levels - y)) / spread)
        y -= slope * middle
        long = box.width > 18 * size and len(pieces) > 10
        bend = _bend(x, levels - y - slope * x, weight, box.width, size) if long else None
        return Strand(pieces, levels, box, size, y, slope, bend)

    def spine(self, x: float) -> float:
        straight = self.y + self.slope * (x - (self.box.left + self.box.right) / 2)
        return straight if self.bend is None else float(self.spines(np.array([x]))[0])

    def spines(self, x: Floats) -> Floats:
        straight = self.y + self.slope * (x - (self.box.left + self.box.right) / 2)
        if self.bend is None:
            return straight
        return straight + self.bend[np.clip(x - self.box.left, 0, self.box.width - 1).astype(np.intp)]


def _bend(x: Floats, offsets: Floats, weight: Floats, width: int, size: float) -> Floats | None:
    """A cubic through the offsets, if they are too large and too orderly to be the letters' own."""
    scatter = weight @ offsets**2
    if scatter < (0.13 * size) ** 2:
        return None
    root = np.sqrt(weight)
    powers = np.vander(2 * x / width, 4)
    curve = np.linalg.lstsq(powers * root[:, None], offsets * root)[0]
    if weight @ (offsets - powers @ curve) ** 2 > 0.35 * scatter:
        return None
    return np.asarray(np.polyval(curve, np.linspace(-1, 1, width)), float)
