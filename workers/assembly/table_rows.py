"""A table's block: a line for each row, and the direction and header that its text shows."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from warraq.common.document import Block, Box, Line, Table, Word

_LATIN_TABLE, _MIXED_TABLE = 0.8, 0.3
"""Shares of Latin words. A mixed table runs as the text around it does."""


def latin_share(lines: Iterable[Line]) -> float:
    scripts = [word.script for line in lines for word in line.words if word.script != "Zyyy"]
    return scripts.count("Latn") / max(len(scripts), 1)


def table_block(box: Box, table: Table, lines: Sequence[Line], among_latin: bool) -> Block:
    """`lines` are the cells' own, in the order of the cells, which is from the right."""
    words = [word for line in lines for word in line.words]
    if latin_share(lines) > (_MIXED_TABLE if among_latin else _LATIN_TABLE):
        table, words = _from_the_left(table, words)
    rows = []
    for _, run in itertools.groupby(words, lambda word: table.cells[word.cell or 0].row):
        own = tuple(run)
        rows.append(Line(Box.around(word.box for word in own), own, table.direction))
    block = Block(box, "table", tuple(rows), table)
    if not any(cell.is_header for cell in table.cells) and _names_its_columns(block.rows()):
        cells = tuple(replace(cell, is_header=cell.row == 0) for cell in table.cells)
        return replace(block, table=replace(table, cells=cells))
    return block


def _from_the_left(table: Table, words: Sequence[Word]) -> tuple[Table, list[Word]]:
    cells = [replace(cell, column=table.columns - cell.column - cell.column_span) for cell in table.cells]
    order = sorted(range(len(cells)), key=lambda index: (cells[index].row, cells[index].column))
    place = {old: new for new, old in enumerate(order)}
    moved = sorted(
        (replace(word, cell=place[word.cell or 0]) for word in words), key=lambda word: word.cell or 0
    )
    return replace(table, cells=tuple(cells[index] for index in order), direction="ltr"), moved


def _names_its_columns(rows: Sequence[Sequence[str]]) -> bool:
    """A first row that is set like the others is a header if it has words over a column of numbers."""

    def is_number(text: str) -> bool:
        return any(map(str.isdecimal, text)) and not any(map(str.isalpha, text))

    return any(
        any(map(str.isalpha, head)) and 2 * sum(map(is_number, body)) > len(body)
        for head, *body in zip(*rows, strict=True)
    )
