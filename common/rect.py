"""A level rectangle in continuous coordinates."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt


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
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def corners(self) -> npt.NDArray[np.floating[Any]]:
        """Clockwise from the top left."""
        return np.array([self[:2], (self.right, self.top), self[2:], (self.left, self.bottom)], float)

    @staticmethod
    def around(rects: Iterable["Rect"]) -> "Rect":
        lefts, tops, rights, bottoms = zip(*rects, strict=True)
        return Rect(min(lefts), min(tops), max(rights), max(bottoms))

    @staticmethod
    def holding(points: npt.NDArray[np.floating[Any]]) -> "Rect":
        xs, ys = points.T.tolist()
        return Rect(min(xs), min(ys), max(xs), max(ys))

    def grown(self, by: float) -> "Rect":
        return Rect(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def holds(self, other: "Rect") -> bool:
        """Whether the other's middle lies inside."""
        return self.left <= other.x <= self.right and self.top <= other.y <= self.bottom

    def shared_width(self, other: "Rect") -> float:
        """Negative by the gap between them."""
        return min(self.right, other.right) - max(self.left, other.left)

    def shared_height(self, other: "Rect") -> float:
        return min(self.bottom, other.bottom) - max(self.top, other.top)

    def meets(self, other: "Rect") -> bool:
        return self.shared_width(other) > 0 and self.shared_height(other) > 0

    def transposed(self) -> "Rect":
        return Rect(self.top, self.left, self.bottom, self.right)

    def distance_to(self, other: "Rect") -> float:
        return math.hypot(min(self.shared_width(other), 0), min(self.shared_height(other), 0))
