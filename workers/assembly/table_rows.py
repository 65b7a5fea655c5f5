"""A table's block: a line for each row, and the direction and header that its text shows."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from warraq.common.arabic import ARABIC_DIGITS
from warraq.common.document import Block, Box, Line, Table, Word
from warraq.common.stages import LineImage

_LATIN_TABLE, _MIXED_TABLE = 0.8, 0.3
"""Shares of Latin words. A mixed table runs as the text around it does."""
_OBLONG, _LARGEST_ZERO = 1.4, 0.7
_ZERO = 0.75
"""The confidence in a zero that only its column vouches for."""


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


def with_zeros(table: Table, found: Sequence[tuple[LineImage, Line]]) -> list[Line]:
    """An Arabic zero is a dot, which by itself reads as a speck. In a column of such digits it is none."""
    columns: dict[int, list[str]] = {}
    for word in (word for _, line in found for word in line.words):
        if (cell := table.cells[word.cell or 0]).row:
            columns.setdefault(cell.column, []).append(word.text)

    def is_zero(image: LineImage, line: Line) -> bool:
        texts = columns.get(table.cells[image.cell or 0].column, [])
        short, long = sorted(image.image.shape)
        is_dot = not line.words and long < min(
            _OBLONG * short, _LARGEST_ZERO * (image.band[1] - image.band[0])
        )
        return is_dot and 2 * sum(text[-1] in ARABIC_DIGITS for text in texts) > len(texts)

    return [
        replace(line, words=(Word("٠", line.box, _ZERO, "column", flags=("doubtful",), cell=image.cell),))
        if is_zero(image, line)
        else line
        for image, line in found
    ]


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
