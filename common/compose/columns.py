"""The column that each line stands in, which tells whether it is full, indented or centred."""

import math
from collections.abc import Sequence
from statistics import median, median_high

from warraq.common.compose.drafts import Part, Sheet, TextLine
from warraq.common.rect import Rect

SIZE_STEP = 1.15
"""Types differ in size if one is this much larger. Less may be an error of measuring."""
_CENTRED_INSET = 3
"""In type sizes. A centred line has this much white on both sides, which no indent reaches."""


def body_size(sheets: Sequence[Sheet]) -> float:
    """The size of the running text, or 0 if there is none."""
    parts = (part for sheet in sheets for part in sheet.parts if part.kind in ("text", "verse"))
    return median([line.size for part in parts for line in part.lines] or [0])


def find_columns(sheets: Sequence[Sheet]) -> None:
    printed = [[part for part in sheet.parts if part.lines and part.kind != "notice"] for sheet in sheets]
    spans = [Rect.around(line.box for part in parts for line in part.lines) for parts in printed if parts]
    usual_width = median_high([span.width for span in spans] or [0])
    for sheet, parts in zip(sheets, printed, strict=True):
        boxes = [Rect.around(line.box for line in part.lines) for part in parts]
        gutters = _gutters(parts, boxes)
        for part, box in zip(parts, boxes, strict=True):
            left = max((gutter for gutter in gutters if gutter <= box.left), default=-math.inf)
            right = min((gutter for gutter in gutters if gutter >= box.right), default=math.inf)
            column = Rect.around([box, *(one for one in boxes if left <= one.left and one.right <= right)])
            edges, width = (column.left, column.right), min(usual_width, sheet.width)
            if not gutters and column.width * SIZE_STEP < width:
                edges = _widened(column, width, part)
            for line in part.lines:
                line.column = edges


def is_full(line: TextLine, following: TextLine, part: Part) -> bool:
    """Whether the first word of the following line found no room on this one."""
    word = following.frame.upright(following.words[0].box)
    return line.insets(part.lines[0].direction)[1] < word.width + line.size


def is_centred(part: Part) -> bool:
    insets = [(*line.insets("rtl"), line.size) for line in part.lines]
    least = 1 if part.kind == "heading" else _CENTRED_INSET
    return all(abs(before - after) < 1.5 * size for before, after, size in insets) and any(
        min(before, after) > least * size for before, after, size in insets
    )


def _gutters(parts: Sequence[Part], boxes: Sequence[Rect]) -> list[float]:
    """The middles between blocks of several lines that stand side by side."""
    tall = [box for part, box in zip(parts, boxes, strict=True) if len(part.lines) > 1]
    found = []
    for box in tall:
        level = (other for other in tall if other.top < box.bottom and box.top < other.bottom)
        if edges := [other.left for other in level if other.left >= box.right]:
            found.append((box.right + min(edges)) / 2)
    return found


def _widened(column: Rect, width: float, part: Part) -> tuple[float, float]:
    """A page of short lines is as wide as the others. They stand in its middle, or start at its edge."""
    middle = (column.left + column.right) / 2
    if abs(middle) < part.lines[0].size:
        return middle - width / 2, middle + width / 2
    return (column.right - width, column.right) if middle > 0 else (column.left, column.left + width)
