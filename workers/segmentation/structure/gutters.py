"""Gutters: upright strips of white that run through several rows. Lengths are in band heights."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.geometry import Item, edges_of
from warraq.workers.segmentation.structure.neighbours import row_links

WORD_SPACE = 0.55
"""A narrower gap is never a gutter."""
GUTTER_BREAK = 5.0
"""A gutter goes on past this much in which one of its columns has no line."""
_WIDEST_DOT = 0.3
_FLUSH = 0.2
_FEWEST_ROWS = 4
_NARROWEST_GUTTER = 0.7


def under_each_other(gaps: Sequence[Item], box_of: Callable[[Item], Rect]) -> list[list[Item]]:
    """Groups of gaps that one upright strip of white runs through."""
    groups: list[tuple[Rect, list[Item]]] = []
    for gap in sorted(gaps, key=lambda gap: box_of(gap).y):
        box = box_of(gap)
        fitting = [
            index
            for index, (strip, _) in enumerate(groups)
            if 0 < box.y - strip.y < GUTTER_BREAK * box.height
            and strip.shared_width(box) > WORD_SPACE * box.height / 2
        ]
        if fitting:
            index = max(fitting, key=lambda index: len(groups[index][1]))
            strip, own = groups[index]
            groups[index] = (
                box._replace(left=max(strip.left, box.left), right=min(strip.right, box.right)),
                [*own, gap],
            )
        else:
            groups.append((box, [gap]))
    return [own for _, own in groups]


def parted_at_gutters(lines: Sequence[TextLine], cutter: Cutter) -> list[TextLine]:
    """A narrow gutter is no wider than a word space, so the detector may have run a line across it.

    Unlike spaces, it lies along the flush ends of row after row.
    """
    level = [line for line in lines if not line.sideways]
    gaps: list[tuple[Rect, TextLine | None]] = [
        (level[right].box._replace(left=level[left].box.right, right=level[right].box.left), None)
        for right, left in row_links(level)
    ]
    for line in level:
        spaces = cutter.spaces(line, _NARROWEST_GUTTER)
        # The dots of leaders fall in line too.
        dotted = [(a, b) for a, b in pairwise(spaces) if b.left - a.right < _WIDEST_DOT * line.height]
        gaps += [(box, line) for box in spaces if not any(box in pair for pair in dotted)]
    cuts: dict[TextLine, list[Rect]] = {}
    left, top, right, bottom = edges_of(line.box for line in level)
    for group in under_each_other(gaps, lambda gap: gap[0]):
        starts, _, stops, _ = edges_of(box for box, _ in group)
        first, last = group[0][0], group[-1][0]
        is_flush = any(
            (np.abs(side - np.median(side)) < _FLUSH * first.height).sum()
            >= max(_FEWEST_ROWS, len(group) / 2)
            for side in (starts, stops)
        )
        x = (starts.max() + stops.min()) / 2
        crossing = ((left < x) & (right > x) & (bottom > first.y) & (top < last.y)).sum()
        if is_flush and crossing - sum(line is not None for _, line in group) <= len(group) / _FEWEST_ROWS:
            for box, crossed in group:
                if crossed:
                    cuts.setdefault(crossed, []).append(box)
    parted = [line for line in lines if line not in cuts]
    for line, boxes in cuts.items():
        edges = [Rect(0, 0, -np.inf, 0), *sorted(boxes), Rect(np.inf, 0, 0, 0)]
        parted += [line.between(before.right, after.left) for before, after in pairwise(edges)]
    return parted
