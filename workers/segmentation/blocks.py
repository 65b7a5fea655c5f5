"""Stack lines into blocks."""

from dataclasses import dataclass

import numpy as np

from warraq.common.document import BlockKind, Box
from warraq.workers.segmentation.ink import Floats, edges_of
from warraq.workers.segmentation.strands import Strand


@dataclass(eq=False)
class Stack:
    """A block: lines from top to bottom, or a picture."""

    kind: BlockKind
    box: Box
    lines: list[Strand]

    @property
    def size(self) -> float:
        return float(np.median([line.size for line in self.lines]))


def stack(lines: list[Strand], rules: list[Box], size: float) -> list[Stack]:
    """A line continues the block above if each is the other's only neighbour, and their type is alike."""
    lines = sorted(lines, key=lambda line: line.y)
    left, _, right, _ = edges_of(line.box for line in lines)
    y, sizes = np.array([line.y for line in lines]), np.array([line.size for line in lines])
    r_left, r_top, r_right, r_bottom = edges_of(rule for rule in rules if rule.width > rule.height)
    r_y = (r_top + r_bottom) / 2

    reach = max(3.3, 1.3 * _pitch(left, right, y) / size)

    def next_to(i: int, way: int) -> list[int]:
        distance = (y - y[i]) * way
        near = (left < right[i]) & (right > left[i]) & (distance > 0)
        near &= distance < reach * np.maximum(sizes, sizes[i])
        return list(np.flatnonzero(near & (distance < distance[near].min(initial=np.inf) + size)))

    groups: dict[int, list[Strand]] = {}
    for i, line in enumerate(lines):
        above = next_to(i, -1)
        group = []
        if len(above) == 1 and next_to(j := above[0], 1) == [i]:
            ruled = (r_y > y[j]) & (r_y < y[i]) & (r_left < min(right[i], right[j]))
            ruled &= r_right > max(left[i], left[j])
            alike = max(sizes[i], sizes[j]) < 1.4 * min(sizes[i], sizes[j]) and line.verse == lines[j].verse
            if alike and not ruled.any():
                group = groups.pop(j)
        groups[i] = [*group, line]
    return [Stack("text", Box.around(line.box for line in group), group) for group in groups.values()]


def _pitch(left: Floats, right: Floats, y: Floats) -> float:
    """The usual step from a line down to the next; the lines come from the top down."""
    steps = []
    for i in range(len(y)):
        below = y[i + 1 :][(left[i + 1 :] < right[i]) & (right[i + 1 :] > left[i])]
        steps += list(below[:1] - y[i])
    return float(np.median(steps)) if len(steps) > 3 else 0.0
