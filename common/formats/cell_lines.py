"""The printed lines of a table's cells, for formats that place text line by line."""

from collections.abc import Sequence

from warraq.common.document import Block, Box, Line, Word


def printed_lines(block: Block, rotation: int) -> Sequence[Line]:
    """A table's rows hold several cells, and a cell several lines. Any other block's lines are as printed."""
    if not block.table:
        return block.lines
    return [line for _, words in block.cells() for line in cell_lines(words, rotation)]


def cell_lines(words: Sequence[Word], rotation: int) -> list[Line]:
    rows: list[list[Word]] = []
    for word in words:
        if not rows or not _are_level(Box.around(other.box for other in rows[-1]), word.box, rotation):
            rows.append([])
        rows[-1].append(word)
    return [Line(Box.around(word.box for word in row), tuple(row)) for row in rows]


def _are_level(one: Box, other: Box, rotation: int) -> bool:
    (top, bottom), (first, last) = (
        (b.left, b.right) if rotation % 180 else (b.top, b.bottom) for b in (one, other)
    )
    return 2 * (min(bottom, last) - max(top, first)) >= min(bottom - top, last - first)
