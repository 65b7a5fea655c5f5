"""Where paragraphs and list items open, and how headings rank. Both need the text as well as the layout."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Literal, NamedTuple

from warraq.common.document import Block, Line
from warraq.common.lists import marker_of
from warraq.common.stages import Layout, LineImage

# Lengths are in type heights.
_INDENT = 0.7
_FULL_LINE = 1.0
"""What a line may fall short by, beyond the word that would not fit."""
_EXTRA_LEADING = 1.3
_NEXT_LEVEL = 0.87
"""A heading of less than this share of another's size ranks below it."""
_DEEPEST_LEVEL = 6
_CONTENTS_ENTRY = re.compile(r"\.\.\. ?\d+$")
_SENTENCE_ENDS = tuple(".:؟?!")


class _Extent(NamedTuple):
    """A line on the upright page, measured along its block's direction."""

    start: float
    end: float
    y: float
    first_word: float


def with_paragraphs(lines: Sequence[Line], sizes: Sequence[float], layout: Layout) -> tuple[Line, ...]:
    read = [line for line in lines if line.words]
    if not read:
        return tuple(lines)
    size, sign = median(sizes), 1 if 2 * sum(line.direction == "ltr" for line in read) > len(read) else -1
    extents = [_extent(line, math.radians(layout.rotation + layout.skew), sign) for line in read]
    start, end = min(e.start for e in extents), max(e.end for e in extents)
    pitch = median([b.y - a.y for a, b in itertools.pairwise(extents)] or [0])
    indents: list[float] = []
    marked = []
    for number, (line, own) in enumerate(zip(read, extents, strict=True)):
        opens: Literal["paragraph", "item"] | None = "paragraph"
        if number:
            before, last = extents[number - 1], read[number - 1]
            is_short = (
                end - before.end + max(before.start - start - 4 * size, 0)
                > own.first_word + _FULL_LINE * size
            )
            is_indented = own.start - before.start > _INDENT * size and last.text.endswith(_SENTENCE_ENDS)
            is_apart = own.y - before.y > _EXTRA_LEADING * pitch or line.direction != last.direction
            opens = (
                "paragraph"
                if is_short or is_indented or is_apart or _CONTENTS_ENTRY.search(last.text)
                else None
            )
        # A number that happens to start a line of running text is no item.
        if marker_of(line.text) and (opens or indents or read[number - 1].text.endswith(_SENTENCE_ENDS)):
            indents = [*(at for at in indents if at < own.start - _INDENT * size), own.start]
            opens = "item"
        elif opens:
            indents = [at for at in indents if at < own.start - _INDENT * size]
        marked.append(replace(line, opens=opens, depth=len(indents) - 1 if opens == "item" else 0))
    remaining = iter(marked)
    return tuple(next(remaining) if line.words else line for line in lines)


def with_heading_levels(blocks: Sequence[Block], images: Sequence[Sequence[LineImage]]) -> list[Block]:
    """The largest heading of a page is of level 1."""
    sizes = {
        n: median(line.size for line in own)
        for n, own in enumerate(images)
        if own and blocks[n].kind == "heading"
    }
    levels, level, largest = {}, 0, math.inf
    for number in sorted(sizes, key=lambda n: -sizes[n]):
        if sizes[number] < _NEXT_LEVEL * largest:
            level, largest = min(level + 1, _DEEPEST_LEVEL), sizes[number]
        levels[number] = level
    return [replace(block, level=levels.get(number)) for number, block in enumerate(blocks)]


def _extent(line: Line, angle: float, sign: int) -> _Extent:
    cos, sin = math.cos(angle), math.sin(angle)
    box, word = line.box, line.words[0].box
    points = line.baseline or ((box.left, box.bottom), (box.right, box.bottom))
    along = [sign * (x * cos + y * sin) for x, y in points]
    down = median(y * cos - x * sin for x, y in points)
    return _Extent(min(along), max(along), down, abs(word.width * cos) + abs(word.height * sin))
