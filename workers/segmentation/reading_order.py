"""Put blocks in reading order by cutting the page, again and again, into bands and columns."""

from collections.abc import Callable
from itertools import chain

import numpy as np

from warraq.common.document import Box
from warraq.workers.segmentation.blocks import Stack
from warraq.workers.segmentation.ink import edges_of


def in_reading_order(blocks: list[Stack], rules: list[Box], size: float) -> list[Stack]:
    """Pictures and their captions follow the text, so that they do not interrupt a sentence."""
    aside = [block for block in blocks if block.kind in ("picture", "caption")]
    parts = [
        [block for block in blocks if block.kind == "header"],
        [block for block in blocks if block.kind in ("text", "heading", "verse", "footnote")],
        aside,
        [block for block in blocks if block.kind == "footer"],
    ]
    ordered, pending = [], [part for part in reversed(parts) if part]
    while pending:
        group = pending.pop()
        if len(group) == 1:
            ordered += group
        else:
            pending += reversed(_cut(group, rules, size))
    return ordered


def _cut(blocks: list[Stack], rules: list[Box], size: float) -> list[list[Stack]]:
    bands, columns = _bands(blocks), _columns(blocks, size)
    inmost_left, inmost_right = (
        min(block.box.right for block in blocks),
        max(block.box.left for block in blocks),
    )
    whole = Box.around(block.box for block in blocks)
    for rule in rules:
        spans = rule.left < inmost_left and rule.right > inmost_right and rule.width > 0.75 * whole.width
        above = sum(max(block.box.bottom for block in band) < rule.bottom + size for band in bands)
        if (
            spans
            and 0 < above < len(bands)
            and min(block.box.top for block in bands[above]) > rule.top - size
        ):
            return [list(chain(*bands[:above])), list(chain(*bands[above:]))]
    if len(bands) > 1 and len(bands[0]) == 1 and _heads_all(bands[0][0], whole, rules, size):
        return [bands[0], list(chain(*bands[1:]))]
    if len(columns) > 1:
        return columns
    if len(bands) > 1:
        # Paragraph breaks that happen to be level across columns do not end the columns.
        joined = [bands[0]]
        for band in bands[1:]:
            if len(_columns(joined[-1], size)) > 1 and len(_columns(joined[-1] + band, size)) > 1:
                joined[-1] = joined[-1] + band
            else:
                joined.append(band)
        return joined
    first = _freest(blocks, size)
    return [[first], [block for block in blocks if block is not first]]


def _heads_all(block: Stack, whole: Box, rules: list[Box], size: float) -> bool:
    """A headline comes before every column under it, unless a rule beside it fences some of them off."""
    inner = [
        rule
        for rule in rules
        if whole.left + size < rule.left < whole.right - size and rule.height > rule.width
    ]
    return block.kind == "heading" and not any(rule.top < block.lines[-1].y < rule.bottom for rule in inner)


def _freest(blocks: list[Stack], size: float) -> Stack:
    """Where no cut goes through: the block with the fewest others above it, or beside it on the right."""
    left, top, right, bottom = edges_of(block.box for block in blocks)
    in_column = np.minimum(right, right[:, None]) - np.maximum(left, left[:, None]) > size
    above, on_right = top < top[:, None], (left > left[:, None]) & (top < bottom[:, None])
    waits = np.where(in_column, 2 * above, on_right).sum(axis=1)
    return blocks[int(np.lexsort((top, waits))[0])]


def _bands(blocks: list[Stack]) -> list[list[Stack]]:
    def extent(block: Stack) -> tuple[float, float]:
        if not block.lines:
            return block.box.top, block.box.bottom
        return block.lines[0].y - 0.5 * block.lines[0].size, block.lines[-1].y + 0.3 * block.lines[-1].size

    return _apart(blocks, extent)


def _columns(blocks: list[Stack], size: float) -> list[list[Stack]]:
    def extent(box: Box) -> tuple[float, float]:
        slack = min(0.5 * size, box.width / 3)
        return slack - box.right, -slack - box.left

    return _apart(blocks, lambda block: extent(block.box))


def _apart(blocks: list[Stack], extent: Callable[[Stack], tuple[float, float]]) -> list[list[Stack]]:
    groups: list[list[Stack]] = []
    reach = float("-inf")
    for block in sorted(blocks, key=extent):
        start, stop = extent(block)
        if start > reach:
            groups.append([])
        groups[-1].append(block)
        reach = max(reach, stop)
    return groups
