"""Put blocks in reading order by cutting the page, again and again, into bands and columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import assert_never

import numpy as np

from warraq.common.document import BlockKind
from warraq.common.rect import Rect
from warraq.workers.segmentation.geometry import apart, edges_of
from warraq.workers.segmentation.structure.blocks import TextBlock

_SPANNING = 0.75
"""Of the width of the blocks that a rule parts."""
_SLACK = 0.3
"""In band heights: how far blocks may overlap and still be apart."""

Blocks = list[TextBlock]


def in_reading_order(blocks: Blocks, rules: Sequence[Rect], size: float, from_left: bool) -> Blocks:
    if from_left:
        mirrored = {replace(block, box=_mirrored(block.box)): block for block in blocks}
        return [
            mirrored[block]
            for block in in_reading_order(list(mirrored), list(map(_mirrored, rules)), size, False)
        ]
    ordered, pending = [], apart(blocks, lambda block: (_turn(block.kind),) * 2)[::-1]
    while pending:
        group = pending.pop()
        if len(group) == 1:
            ordered += group
        else:
            pending += reversed(_cut(group, rules, size))
    return ordered


def _turn(kind: BlockKind) -> int:
    """Pictures and their captions follow the text, so that they do not interrupt a sentence."""
    match kind:
        case "header":
            return 0
        case "text" | "heading" | "verse" | "footnote" | "table":
            return 1
        case "picture" | "caption":
            return 2
        case "footer":
            return 3
        case _:
            assert_never(kind)


def _cut(blocks: Blocks, rules: Sequence[Rect], size: float) -> list[Blocks]:
    bands, columns = _bands(blocks, size), _columns(blocks, size)
    inmost_left, inmost_right = min(b.box.right for b in blocks), max(b.box.left for b in blocks)
    whole = Rect.around(block.box for block in blocks)
    for rule in rules:
        if rule.left < inmost_left and rule.right > inmost_right and rule.width > _SPANNING * whole.width:
            above = sum(max(block.box.bottom for block in band) < rule.bottom + size for band in bands)
            if 0 < above < len(bands) and min(block.box.top for block in bands[above]) > rule.top - size:
                return [list(chain(*bands[:above])), list(chain(*bands[above:]))]
    if len(bands) > 1 and len(bands[0]) == 1 and _heads_all(bands[0][0], whole, rules, size):
        return [bands[0], list(chain(*bands[1:]))]
    if len(columns) > 1 and _run_side_by_side(columns):
        return columns
    if len(bands) > 1:
        # Paragraph breaks that happen to be level across columns do not end the columns.
        joined = [bands[0]]
        for band in bands[1:]:
            together = _columns(joined[-1] + band, size)
            if len(_columns(joined[-1], size)) > 1 and len(together) > 1 and _run_side_by_side(together):
                joined[-1] = joined[-1] + band
            else:
                joined.append(band)
        return joined if len(joined) > 1 else bands
    if len(columns) > 1:
        return columns
    first = _freest(blocks, size)
    return [[first], [block for block in blocks if block is not first]]


def _run_side_by_side(columns: Sequence[Blocks]) -> bool:
    """A signature at the left under a greeting at the right makes no columns."""
    boxes = [Rect.around(block.box for block in column) for column in columns]
    return any(one.shared_height(other) > 0 for one, other in pairwise(boxes))


def _heads_all(block: TextBlock, whole: Rect, rules: Sequence[Rect], size: float) -> bool:
    """A headline comes before every column under it, unless a rule beside it fences some of them off."""
    inner = (
        rule for rule in rules if whole.left + size < rule.x < whole.right - size and rule.height > rule.width
    )
    return block.kind == "heading" and not any(
        rule.top < block.lines[-1].box.y < rule.bottom for rule in inner
    )


def _freest(blocks: Blocks, size: float) -> TextBlock:
    """Where no cut goes through: the block with the fewest others above it, or beside it on the right."""
    left, top, right, bottom = edges_of(block.box for block in blocks)
    in_column = np.minimum(right, right[:, None]) - np.maximum(left, left[:, None]) > size
    above, on_right = top < top[:, None], (left > left[:, None]) & (top < bottom[:, None])
    waits = np.where(in_column, 2 * above, on_right).sum(axis=1)
    return blocks[int(np.lexsort((top, waits))[0])]


def _bands(blocks: Blocks, size: float) -> list[Blocks]:
    def extent(block: TextBlock) -> tuple[float, float]:
        slack = min(_SLACK * (block.size if block.lines else size), block.box.height / 3)
        return block.box.top + slack, block.box.bottom - slack

    return apart(blocks, extent)


def _columns(blocks: Blocks, size: float) -> list[Blocks]:
    def extent(block: TextBlock) -> tuple[float, float]:
        slack = min(_SLACK * size, block.box.width / 3)
        return slack - block.box.right, -slack - block.box.left

    return apart(blocks, extent)


def _mirrored(rect: Rect) -> Rect:
    return Rect(-rect.right, rect.top, -rect.left, rect.bottom)
