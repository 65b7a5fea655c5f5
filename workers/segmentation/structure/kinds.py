"""Say what each block is, from its type and its place on the page. Lengths are in the body's band heights."""

from collections.abc import Sequence

from warraq.common.document import BlockKind
from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.text_line import TextLine, usual_height
from warraq.workers.segmentation.geometry import connected, weighted_quantile
from warraq.workers.segmentation.structure.blocks import BOLD, TextBlock
from warraq.workers.segmentation.structure.neighbours import touching_rules

_HEADING, _HEADLINE = 1.3, 2.0
_MOST_HEADING_LINES, _MOST_BOLD_HEADING_LINES, _MOST_CAPTION_LINES = 7, 2, 3
_RUNNING_HEAD = 0.6
"""Of the text's width, at most."""
_WIDEST_PAGE_NUMBER = 4.5
_CAPTION_REACH = 1.5
_NARROWEST_CAPTIONED, _SMALLEST_PICTURE = 9, 2.5
_FEWEST_SIDES = 3
_COVERED = 0.35
"""A picture that lines cover by this share is the ground of text."""
_SMALLER_NOTES, _SHORT_RULE, _NOTES_REACH = 0.93, 0.5, 2.3
_FEWEST_LINES_OVER_NOTES = 3


def picture_blocks(pictures: Sequence[Rect], lines: Sequence[TextLine], size: float) -> list[TextBlock]:
    """Parts that nearly touch are one picture. Icons and ornaments are too small or too thin to be any."""
    links = [
        (i, j)
        for i, one in enumerate(pictures)
        for j, other in enumerate(pictures[:i])
        if one.grown(size / 4).meets(other)
    ]
    blocks = []
    for box in (Rect.around(pictures[index] for index in group) for group in connected(len(pictures), links)):
        covered = sum(line.length * line.height for line in lines if box.holds(line.box))
        if (
            min(box.width, box.height) > _SMALLEST_PICTURE * size
            and covered < _COVERED * box.width * box.height
        ):
            blocks.append(TextBlock("picture", box, []))
    return blocks


def in_their_frames(
    pictures: Sequence[Rect], rules: Sequence[Rect], lines: Sequence[TextLine], size: float
) -> list[Rect]:
    """Of a smooth photograph the detector may see only patches, and its edges as rules."""
    boxes = (
        (Rect.around(group) for group in touching_rules(rules, size) if len(group) >= _FEWEST_SIDES)
        if pictures
        else ()
    )
    frames = [box for box in boxes if not any(box.holds(line.box) for line in lines)]
    return [
        next(
            (frame for frame in frames if frame.grown(size).holds(picture) and frame.width >= picture.width),
            picture,
        )
        for picture in pictures
    ]


def name_kinds(
    blocks: Sequence[TextBlock], rules: Sequence[Rect], pictures: Sequence[Rect], size: float, cutter: Cutter
) -> None:
    def stroke(lines: Sequence[TextLine]) -> float:
        return weighted_quantile(
            [cutter.cut(n).weight * n.height for n in lines], [n.length for n in lines], 0.5
        )

    body = stroke([line for block in blocks for line in block.lines]) if blocks else 0.0
    for block in blocks:
        is_bold = (
            len(block.lines) <= _MOST_BOLD_HEADING_LINES
            and block.size > _SMALLER_NOTES * size
            and stroke(block.lines) > BOLD * body
        )
        block.kind = _kind(block, is_bold, blocks, pictures, size)
    for rule in rules:
        for block in _footnotes(rule, blocks, size):
            block.kind = "footnote"


def _kind(
    block: TextBlock, is_bold: bool, blocks: Sequence[TextBlock], pictures: Sequence[Rect], size: float
) -> BlockKind:
    first = block.lines[0]
    if first.verse:
        return "verse"
    is_mark = len(block.lines) == 1 and first.length < first.height
    if block.size > _HEADING * size and len(block.lines) <= _MOST_HEADING_LINES and not is_mark:
        return "heading"
    if len(block.lines) <= _MOST_CAPTION_LINES and any(
        _is_caption(block, picture, size) for picture in pictures
    ):
        return "caption"
    body = [other.box for other in blocks if len(other.lines) > 1]
    rest = [other.box for other in blocks if abs(other.lines[0].box.y - first.box.y) > size]
    if (
        len(block.lines) == 1
        and body
        and rest
        and block.box.width < _RUNNING_HEAD * (text := Rect.around(body)).width
    ):
        # A line above a headline is its kicker, not a running head.
        is_titled = any(other.size > _HEADLINE * size and other.box.top < text.top + size for other in blocks)
        if block.box.bottom < min(box.top for box in rest) - size / 2 and not (is_titled or is_bold):
            return "header"
        if (
            block.box.top > max(box.bottom for box in rest) + size / 2
            and block.box.width < _WIDEST_PAGE_NUMBER * size
        ):
            return "footer"
    return "heading" if is_bold and not first.is_short else "text"


def _is_caption(block: TextBlock, picture: Rect, size: float) -> bool:
    """Close under a picture, and not a column that goes on below it: centred, or alone."""
    box = block.box
    is_under = -size < box.top - picture.bottom < _CAPTION_REACH * size
    is_within = box.left > picture.left - size and box.right < picture.right + size
    is_alone = (abs(box.x - picture.x) < size and box.width < picture.width - 2 * size) or len(
        block.lines
    ) == 1
    return is_under and is_within and is_alone and picture.width > _NARROWEST_CAPTIONED * size


def _footnotes(rule: Rect, blocks: Sequence[TextBlock], size: float) -> list[TextBlock]:
    """The blocks under a rule, if they end the page in smaller type than the text over it."""
    column = [
        block for block in blocks if block.kind in ("text", "verse") and block.box.shared_width(rule) > 0
    ]
    above = [line for block in column for line in block.lines if line.box.y < rule.top]
    below = [block for block in column if block.lines[0].box.y > rule.top]
    is_last = not any(block.kind == "heading" and block.box.top > rule.top for block in blocks)
    if (
        rule.width < max(rule.height, 2 * size)
        or len(above) < _FEWEST_LINES_OVER_NOTES
        or not below
        or not is_last
    ):
        return []
    ratio = usual_height([line for block in below for line in block.lines]) / usual_height(above)
    is_short = rule.width < _SHORT_RULE * max(line.length for line in above)
    is_close = min(block.box.top for block in below) < rule.bottom + _NOTES_REACH * size
    return below if is_close and ratio < (1 if is_short else _SMALLER_NOTES) else []
