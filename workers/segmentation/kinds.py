"""Say what each block is, from its type and its place on the page."""

from warraq.common.document import BlockKind, Box
from warraq.workers.segmentation.blocks import Stack

_HEADING = 1.35
"""A heading's type is at least this many times the body's."""


def name_kinds(blocks: list[Stack], rules: list[Box], pictures: list[Box], size: float) -> None:
    for block in blocks:
        block.kind = _kind(block, blocks, pictures, size)
    for rule in rules:
        for block in _footnotes(rule, blocks, size):
            block.kind = "footnote"


def _kind(block: Stack, blocks: list[Stack], pictures: list[Box], size: float) -> BlockKind:
    if block.lines[0].verse:
        return "verse"
    if block.size > _HEADING * size and len(block.lines) < 8:
        return "heading"
    if len(block.lines) <= 3 and any(_is_caption(block, picture, size) for picture in pictures):
        return "caption"
    body = [other.box for other in blocks if len(other.lines) > 1]
    if len(block.lines) == 1 and body:
        text = Box.around(body)
        rest = [other.box for other in blocks if abs(other.lines[0].y - block.lines[0].y) > size]
        if block.box.width < 0.6 * text.width and rest:
            # A line above a headline is its kicker, not a running head.
            titled = any(other.size > 2 * size and other.box.top < text.top + size for other in blocks)
            if block.box.bottom < min(box.top for box in rest) - 0.5 * size and not titled:
                return "header"
            if block.box.top > max(box.bottom for box in rest) + size and block.box.width < 6 * size:
                return "footer"
    return "text"


def _is_caption(block: Stack, picture: Box, size: float) -> bool:
    """Close under a picture, and not a column that goes on below it: smaller, or centred, or alone."""
    box = block.box
    under = -size < box.top - picture.bottom < 2 * size
    within = box.left > picture.left - size and box.right < picture.right + size
    centred = abs(box.left + box.right - picture.left - picture.right) < 2 * size
    return under and within and picture.width > 12 * size and (centred or len(block.lines) == 1)


def _footnotes(rule: Box, blocks: list[Stack], size: float) -> list[Stack]:
    """The blocks under a rule, if they end the page in smaller type than the text over it."""
    if rule.width < rule.height:
        return []
    column = [
        b
        for b in blocks
        if b.kind in ("text", "verse") and b.box.left < rule.right and b.box.right > rule.left
    ]
    above = [line for block in column for line in block.lines if line.y < rule.top]
    below = [block for block in column if block.box.top > rule.top]
    notes = [line for block in below for line in block.lines]
    if len(above) < 3 or not notes or any(b.kind == "heading" and b.box.top > rule.top for b in blocks):
        return []
    smaller = sum(line.size for line in notes) / len(notes) < 0.93 * sum(line.size for line in above) / len(
        above
    )
    short = rule.width < 0.5 * max(line.box.width for line in above)
    return (
        below if (smaller or short) and min(block.box.top for block in below) < rule.bottom + 3 * size else []
    )
