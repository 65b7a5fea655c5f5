"""A table's block: a line for each row, and the header that its text shows."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from warraq.common.document import Block, Box, Line, Table


def table_block(box: Box, table: Table, lines: Sequence[Line]) -> Block:
    """`lines` are the cells' own, in the order of the cells."""
    words = (word for line in lines for word in line.words)
    rows = []
    for _, run in itertools.groupby(words, lambda word: table.cells[word.cell or 0].row):
        own = tuple(run)
        rows.append(Line(Box.around(word.box for word in own), own, table.direction))
    block = Block(box, "table", tuple(rows), table)
    if not any(cell.is_header for cell in table.cells) and _names_its_columns(block.rows()):
        cells = tuple(replace(cell, is_header=cell.row == 0) for cell in table.cells)
        return replace(block, table=replace(table, cells=cells))
    return block


def _names_its_columns(rows: Sequence[Sequence[str]]) -> bool:
    """A first row that is set like the others is a header if it has words over a column of numbers."""

    def is_number(text: str) -> bool:
        return any(map(str.isdecimal, text)) and not any(map(str.isalpha, text))

    return any(
        any(map(str.isalpha, head)) and 2 * sum(map(is_number, body)) > len(body)
        for head, *body in zip(*rows, strict=True)
    )
