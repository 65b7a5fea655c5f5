"""Which lines lie next to which."""

from collections.abc import Sequence

import numpy as np

from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.geometry import connected, edges_of

_SAME_ROW = 0.45
"""In band heights: how far the facing ends of two lines of one row may be apart in height."""
_TOUCHING = 0.45
_BATCH = 256
"""Lines are compared with all others this many at a time, which bounds the memory."""


def row_links(lines: Sequence[TextLine]) -> list[tuple[int, int]]:
    """Pairs of a line and the next to its left on the same row, where each is the other's nearest."""
    left, _, right, _ = edges_of(line.box for line in lines)
    height, y_left, y_right = (
        np.array([(n.height, n.spine[0, 1], n.spine[-1, 1]) for n in lines]).reshape(-1, 3).T
    )
    nearest: dict[int, tuple[float, int]] = {}
    for first in range(0, len(lines), _BATCH):
        own = slice(first, first + _BATCH), None
        row = np.abs(y_right - y_left[own]) < _SAME_ROW * np.maximum(height, height[own])
        row &= (left < left[own]) & (right < right[own])
        best = np.where(row, right, -np.inf).argmax(axis=1)
        for index in np.flatnonzero(row.any(axis=1)).tolist():
            other = int(best[index])
            nearest[other] = min(
                nearest.get(other, (np.inf, 0)), (left[first + index] - right[other], first + index)
            )
    return [(index, other) for other, (_, index) in nearest.items()]


def rows_of(lines: Sequence[TextLine]) -> list[list[TextLine]]:
    """The lines in rows from the top, each from the left."""
    rows = [[lines[index] for index in group] for group in connected(len(lines), row_links(lines))]
    return sorted(
        (sorted(row, key=lambda line: line.box.left) for row in rows), key=lambda row: row_level(row)
    )


def row_level(row: Sequence[TextLine]) -> float:
    return sum(line.box.y for line in row) / len(row)


def ruled_between(right: Rect, left: Rect, rules: Sequence[Rect]) -> bool:
    return any(
        rule.height > rule.width
        and left.x < rule.x < right.x
        and left.right - left.height < rule.x < right.left + right.height
        and rule.top < right.y < rule.bottom
        for rule in rules
    )


def touching_rules(rules: Sequence[Rect], size: float) -> list[list[Rect]]:
    """The rules in groups that hang together, as those of a grid or a frame do."""
    left, top, right, bottom = edges_of(rule.grown(_TOUCHING * size / 2) for rule in rules)
    touching = (
        (left < right[:, None]) & (right > left[:, None]) & (top < bottom[:, None]) & (bottom > top[:, None])
    )
    return [
        [rules[index] for index in group] for group in connected(len(rules), np.argwhere(touching).tolist())
    ]
