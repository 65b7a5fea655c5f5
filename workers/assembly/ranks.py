"""How deep a list's items lie, and how a page's headings rank."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from warraq.common.document import Line
from warraq.common.lists import marker_of
from warraq.workers.structure.sheet import Region, Sheet

_INDENT = 0.7
"""In band heights: less is the difference between two markers' widths."""
_NEXT_LEVEL = 0.87
"""A heading of less than this share of another's size ranks below it."""
_DEEPEST_LEVEL = 6


def with_openings(lines: Sequence[Line], region: Region, sheet: Sheet) -> Iterator[Line]:
    """`lines` are those of the region's rows. An item whose marker was not read opens a paragraph."""
    indents: list[float] = []
    for line, row in zip(lines, region.rows, strict=True):
        if row.opens == "nothing":
            yield line
            continue
        first = sheet.fragments[row.fragments[-1 if line.direction == "ltr" else 0]]
        start = first.box.left if line.direction == "ltr" else -first.box.right
        indents = [at for at in indents if at < start - _INDENT * first.size]
        if row.opens == "item" and marker_of(line.text):
            indents.append(start)
            yield replace(line, opens="item", depth=len(indents) - 1)
        else:
            yield replace(line, opens="paragraph")


def heading_levels(regions: Sequence[Region], sheet: Sheet) -> dict[int, int]:
    """By the regions' indices. The largest heading of a page is of level 1."""
    sizes = {
        number: median(sheet.fragments[n].size for row in region.rows for n in row.fragments)
        for number, region in enumerate(regions)
        if region.kind == "heading"
    }
    levels, level, largest = {}, 0, math.inf
    for number in sorted(sizes, key=lambda n: -sizes[n]):
        if sizes[number] < _NEXT_LEVEL * largest:
            level, largest = min(level + 1, _DEEPEST_LEVEL), sizes[number]
        levels[number] = level
    return levels
