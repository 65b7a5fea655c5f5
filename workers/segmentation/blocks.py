"""Stack lines into blocks."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import median

from warraq.common.document import BlockKind, Box
from warraq.workers.segmentation.strand import Strand


@dataclass(eq=False)
class Stack:
    """A block: lines from top to bottom, or a picture."""

    kind: BlockKind
    box: Box
    lines: list[Strand]

    @cached_property
    def size(self) -> float:
        return median(line.size for line in self.lines)


def stack(lines: list[Strand], rules: list[Box], size: float) -> list[Stack]:
    """A line continues the block above if each is the other's only neighbour, and their type is alike."""
    lines = sorted(lines, key=lambda line: line.y)
    below = {line: _next_row(lines, i) for i, line in enumerate(lines)}
    steps = [row[0].y - line.y for line, row in below.items() if row]
    reach = max(2.8, 1.35 * median(steps) / size) if len(steps) > 3 else 3.3
    above: dict[Strand, list[Strand]] = {line: [] for line in lines}
    for line, row in below.items():
        row[:] = [lower for lower in row if lower.y - line.y < reach * max(line.size, lower.size)]
        for lower in row:
            above[lower].append(line)
    across = [rule for rule in rules if rule.width > rule.height]
    groups: dict[Strand, list[Strand]] = {}
    for line in lines:
        row = [upper for upper in above[line] if upper.y > above[line][-1].y - size]
        follows = len(row) == 1 and below[row[0]] == [line] and _belong_together(row[0], line, across)
        groups[line] = [*groups.pop(row[0]), line] if follows else [line]
    return [Stack("text", Box.around(line.box for line in group), group) for group in groups.values()]


def _next_row(lines: list[Strand], index: int) -> list[Strand]:
    """The nearest lines under one of the lines, which come from the top down."""
    line, row = lines[index], []
    limit = line.y + 8 * line.size
    for lower in islice(lines, index + 1, None):
        if lower.y > limit:
            break
        if lower.box.left < line.box.right and lower.box.right > line.box.left:
            row.append(lower)
            limit = min(limit, lower.y + line.size)
    return row


def _belong_together(upper: Strand, lower: Strand, rules: list[Box]) -> bool:
    left, right = max(upper.box.left, lower.box.left), min(upper.box.right, lower.box.right)
    ruled = any(
        2 * upper.y < rule.top + rule.bottom < 2 * lower.y and rule.left < right and rule.right > left
        for rule in rules
    )
    alike = max(upper.size, lower.size) < 1.4 * min(upper.size, lower.size)
    return alike and upper.verse == lower.verse and not ruled
