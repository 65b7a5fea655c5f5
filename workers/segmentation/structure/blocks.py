"""Stack lines into blocks. Lengths are in band heights."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import median

from warraq.common.document import BlockKind
from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.text_line import TextLine, usual_height
from warraq.workers.segmentation.structure.tables.grid import Grid

_FURTHEST_LINE = 6.0
_LEAST_REACH, _LOOSER = 2.2, 1.35
"""A line follows another within the first, or within the second times the page's usual pitch."""
_ALIKE = 1.35
BOLD = 1.25
"""Strokes this many times as wide as others are bold beside them."""
_HEADING_LENGTH = 0.8
"""Of the line under it."""


@dataclass(eq=False)
class TextBlock:
    """Lines from top to bottom, a table, or a picture."""

    kind: BlockKind
    box: Rect
    lines: list[TextLine]
    grid: Grid | None = None

    @staticmethod
    def of(lines: list[TextLine]) -> "TextBlock":
        return TextBlock("text", Rect.around(line.box for line in lines), lines)

    @cached_property
    def size(self) -> float:
        return usual_height(self.lines)

    def lines_and_cells(self) -> Iterator[tuple[TextLine, int | None]]:
        if self.grid:
            return ((line, number) for number, cell in enumerate(self.grid.cells) for line in cell.lines)
        return ((line, None) for line in self.lines)


def stacked(lines: Sequence[TextLine], rules: Sequence[Rect], cutter: Cutter) -> list[TextBlock]:
    """A line continues the block above if each is the other's only neighbour, and their type is alike."""
    lines = sorted(lines, key=lambda line: line.box.y)
    below = {line: _next_row(lines, index) for index, line in enumerate(lines)}
    pitches = [(row[0].box.y - line.box.y) / line.height for line, row in below.items() if row]
    reach = max(_LEAST_REACH, _LOOSER * median(pitches or [0]))
    above: dict[TextLine, list[TextLine]] = {line: [] for line in lines}
    for line, row in below.items():
        row[:] = [lower for lower in row if lower.box.y - line.box.y < reach * max(line.height, lower.height)]
        for lower in row:
            above[lower].append(line)
    level_rules = [rule for rule in rules if rule.width > rule.height]
    groups: dict[TextLine, list[TextLine]] = {}
    for line in lines:
        row = [upper for upper in above[line] if upper.box.y > above[line][-1].box.top]
        follows = (
            len(row) == 1 and below[row[0]] == [line] and _belong_together(row[0], line, level_rules, cutter)
        )
        groups[line] = [*groups.pop(row[0]), line] if follows else [line]
    return [TextBlock.of(group) for group in groups.values()]


def _next_row(lines: Sequence[TextLine], index: int) -> list[TextLine]:
    """The nearest lines under one of the lines, which come from the top down."""
    line, row = lines[index], []
    limit = line.box.y + _FURTHEST_LINE * line.height
    for lower in islice(lines, index + 1, None):
        if lower.box.y > limit:
            break
        if lower.box.shared_width(line.box) > 0:
            row.append(lower)
            limit = min(limit, lower.box.bottom)
    return row


def _belong_together(upper: TextLine, lower: TextLine, rules: Sequence[Rect], cutter: Cutter) -> bool:
    if any(
        upper.box.y < rule.y < lower.box.y
        and min(rule.shared_width(upper.box), rule.shared_width(lower.box)) > 0
        for rule in rules
    ):
        return False
    if upper.is_short or lower.is_short:
        return max(upper.height, lower.height) < _ALIKE**2 * min(upper.height, lower.height)
    light, heavy = sorted((upper, lower), key=lambda line: cutter.cut(line).weight * line.height)
    is_heading = cutter.cut(heavy).weight * heavy.height > BOLD * cutter.cut(light).weight * light.height
    is_heading &= heavy is lower or heavy.length < _HEADING_LENGTH * light.length
    is_alike = max(upper.height, lower.height) < _ALIKE * min(upper.height, lower.height)
    return is_alike and upper.verse == lower.verse and not is_heading
