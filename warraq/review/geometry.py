"""Boxes as they lie once the page is upright, where every line is level and runs from right to left."""

import math

from warraq.common.document import Box
from warraq.common.rect import Rect

_SAME_ROW = 0.5
_LEAST_HEIGHT_RATIO = 0.35
_SAME_WORD = 0.3


def in_one_row(one: Rect, other: Rect) -> bool:
    """A sliver of dots that was taken for a line is not in the row of the line that it touches."""
    low, high = sorted((one.height, other.height))
    return one.shared_height(other) > _SAME_ROW * low and low > _LEAST_HEIGHT_RATIO * high


def share_ink(one: Rect, other: Rect) -> bool:
    """Of two words in one row. Neighbours overlap a little, where a tail runs under the next word."""
    return one.shared_width(other) > _SAME_WORD * min(one.width, other.width)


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

    def box_within(self, rect: Rect, bounds: Box) -> Box:
        """Around an upright rectangle as it lies in the scan."""
        turned = Rect.holding(rect.corners @ [[self._cos, self._sin], [-self._sin, self._cos]])
        left, right = (min(max(round(x), bounds.left), bounds.right) for x in turned[::2])
        top, bottom = (min(max(round(y), bounds.top), bounds.bottom) for y in turned[1::2])
        return Box(left, top, right, bottom)
