"""A table's block: a line for each row, and the direction that its text shows."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from warraq.common.document import Block, Box, Cell, Line, Table, Word
from warraq.common.grid import Grid
from warraq.common.stages import Layout

_LATIN_TABLE, _MIXED_TABLE = 0.8, 0.3
"""Shares of Latin words. A mixed table runs as the text around it does."""


def latin_share(lines: Iterable[Line]) -> float:
    scripts = [word.script for line in lines for word in line.words if word.script != "Zyyy"]
    return scripts.count("Latn") / max(len(scripts), 1)


def table_of(grid: Grid, header_rows: int, layout: Layout) -> Table:
    """Its columns count from the right. Only the text can show that it runs the other way."""
    cells = (
        Cell(
            extent.top,
            grid.columns - extent.right,
            layout.scan_box(grid.box_of(extent)),
            extent.bottom - extent.top,
            extent.right - extent.left,
            extent.top < header_rows,
        )
        for extent in grid.extents
    )
    return Table(grid.rows, grid.columns, tuple(cells))


def table_block(box: Box, table: Table, lines: Sequence[Line], among_latin: bool) -> Block:
    """`lines` are the cells' own, in the order of the cells, which is from the right."""
    words = [word for line in lines for word in line.words]
    if latin_share(lines) > (_MIXED_TABLE if among_latin else _LATIN_TABLE):
        table, words = _from_the_left(table, words)
    rows = []
    for _, run in itertools.groupby(words, lambda word: table.cells[word.cell or 0].row):
        own = tuple(run)
        rows.append(Line(Box.around(word.box for word in own), own, table.direction))
    return Block(box, "table", tuple(rows), table)


def _from_the_left(table: Table, words: Sequence[Word]) -> tuple[Table, list[Word]]:
    cells = [replace(cell, column=table.columns - cell.column - cell.column_span) for cell in table.cells]
    order = sorted(range(len(cells)), key=lambda index: (cells[index].row, cells[index].column))
    place = {old: new for new, old in enumerate(order)}
    moved = sorted(
        (replace(word, cell=place[word.cell or 0]) for word in words), key=lambda word: word.cell or 0
    )
    return replace(table, cells=tuple(cells[index] for index in order), direction="ltr"), moved
