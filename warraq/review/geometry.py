"""Boxes as they lie once the page is upright, where every line is level and runs from right to left."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from warraq.common.document import Box

_SAME_ROW = 0.5
_LEAST_HEIGHT_RATIO = 0.35
_SAME_WORD = 0.3


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @staticmethod
    def around(rects: Iterable["Rect"]) -> "Rect":
        lefts, tops, rights, bottoms = zip(*rects, strict=True)
        return Rect(min(lefts), min(tops), max(rights), max(bottoms))

    def shared_width(self, other: "Rect") -> float:
        """Negative for a gap."""
        return min(self.right, other.right) - max(self.left, other.left)

    def shared_height(self, other: "Rect") -> float:
        return min(self.bottom, other.bottom) - max(self.top, other.top)

    def in_row_with(self, other: "Rect") -> bool:
        """A sliver of dots that was taken for a line is not in the row of the line that it touches."""
        low, high = sorted((self.height, other.height))
        return self.shared_height(other) > _SAME_ROW * low and low > _LEAST_HEIGHT_RATIO * high

    def shares_ink_with(self, other: "Rect") -> bool:
        """Of two words in one row. Neighbours overlap a little, where a tail runs under the next word."""
        return self.shared_width(other) > _SAME_WORD * min(self.width, other.width)

    def distance_to(self, other: "Rect") -> float:
        return math.hypot(min(self.shared_width(other), 0), min(self.shared_height(other), 0))


class Frame:
    def __init__(self, degrees: float) -> None:
        """For text that lies turned clockwise by so many degrees."""
        self._cos, self._sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))

    def upright(self, box: Box) -> Rect:
        """The level rectangle that, once turned, has this box around it."""
        x, y = (box.left + box.right) / 2, (box.top + box.bottom) / 2
        x, y = x * self._cos + y * self._sin, y * self._cos - x * self._sin
        cos, sin = abs(self._cos), abs(self._sin)
        width, height = (box.width, box.height) if cos > sin else (box.height, box.width)
        cos, sin = max(cos, sin), min(cos, sin)
        if (spread := cos * cos - sin * sin) > 0.5:
            across = max((width * cos - height * sin) / spread, width / 4)
            down = max((height * cos - width * sin) / spread, height / 4)
        else:
            across, down = width, height
        return Rect(x - across / 2, y - down / 2, x + across / 2, y + down / 2)
