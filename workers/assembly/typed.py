"""Text that a page holds as characters alone, such as a field's value that nothing has drawn."""

from collections.abc import Sequence

from warraq.common.document import Block, Box, Line, Word
from warraq.common.order import typed_direction
from warraq.common.stages import TypedText


def with_typed(blocks: Sequence[Block], typed: Sequence[TypedText]) -> list[Block]:
    """Each follows the last block that starts above it or level with it."""
    found = list(blocks)
    for box, text in sorted(typed, key=lambda entry: (entry.box.top, -entry.box.right)):
        rows = [row for row in text.splitlines() if row.strip()]
        edges = [box.top + box.height * number // len(rows) for number in range(len(rows) + 1)]
        lines = tuple(
            _line(Box(box.left, edges[n], box.right, edges[n + 1]), row) for n, row in enumerate(rows)
        )
        before = [place for place, block in enumerate(found, 1) if block.lines and block.box.top < box.bottom]
        found.insert(max(before, default=0), Block(box, "text", lines))
    return found


def _line(box: Box, text: str) -> Line:
    direction, parts = typed_direction(text), text.split()
    letter, start, words = box.width / (len(" ".join(parts))), 0, []
    for part in parts:
        near, far = round(start * letter), round((start + len(part)) * letter)
        left, right = (
            (box.left + near, box.left + far) if direction == "ltr" else (box.right - far, box.right - near)
        )
        words.append(Word(part, Box(left, box.top, right, box.bottom), 1.0, "field"))
        start += len(part) + 1
    return Line(box, tuple(words), direction, opens="paragraph")
