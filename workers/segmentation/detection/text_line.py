"""A line of text on the page, before it is read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from warraq.common.geometry import Floats, mapped, weighted_quantile
from warraq.common.rect import Rect

_FEWEST_HEIGHTS = 2
"""A line that is this many times as long as it is high shows its own size."""


@dataclass(frozen=True, eq=False)
class TextLine:
    spine: Floats
    """Points along the middle of its band, from the left end of the upright text."""
    height: float
    """Of its band: from the ascenders' tops to the descenders' ends."""
    confidence: float = 1.0
    light: bool = False
    """Whether its ink is lighter than its ground."""

    @cached_property
    def length(self) -> float:
        return math.dist(self.spine[0].tolist(), self.spine[-1].tolist())

    @cached_property
    def along(self) -> Floats:
        """The unit vector from its start to its end."""
        return np.asarray((self.spine[-1] - self.spine[0]) / self.length)

    @cached_property
    def sideways(self) -> bool:
        return bool(abs(self.along[1]) > abs(self.along[0]))

    @cached_property
    def box(self) -> Rect:
        """As if it were level."""
        left, top, right, bottom = spine = Rect.holding(self.spine)
        half = self.height / 2
        if self.sideways:
            return Rect(spine.x - half, top, spine.x + half, bottom)
        return Rect(left, spine.y - half, right, spine.y + half)

    @property
    def is_short(self) -> bool:
        return self.length < _FEWEST_HEIGHTS * self.height

    def moved(self, matrix: Floats) -> "TextLine":
        """By a map that turns and scales."""
        spine = mapped(matrix, self.spine)
        across, down = (spine[-1] - spine[0]).tolist()
        is_backwards = across < 0 if abs(across) >= abs(down) else down < 0
        return replace(
            self,
            spine=spine[::-1] if is_backwards else spine,
            height=self.height * math.hypot(matrix[0, 0], matrix[0, 1]),
        )

    def reversed(self) -> "TextLine":
        return replace(self, spine=self.spine[::-1])

    def between(self, left: float, right: float) -> "TextLine":
        """The part of a level line between two columns."""
        xs, ys = self.spine.T
        kept = np.array(
            [max(left, xs[0]), *xs[1:-1][(xs[1:-1] > left) & (xs[1:-1] < right)], min(right, xs[-1])]
        )
        return replace(self, spine=np.column_stack((kept, np.interp(kept, xs, ys))))


def usual_height(lines: Sequence[TextLine], share: float = 0.5) -> float:
    """The height below which this share of the text is set."""
    return weighted_quantile(
        [line.height for line in lines], [line.length / line.height for line in lines], share
    )
