"""Tables in Word, and poems, whose halves are set as a table without rules."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm
from docx.table import _Cell

from warraq.common.bidi import Direction
from warraq.common.compose.items import Grid, GridCell, Poem, plain_text
from warraq.common.formats.docx_styles import set_size
from warraq.common.formats.docx_text import WordText
from warraq.common.order import typed_direction

_CELL_MARGINS, _LETTER_WIDTH, _LONGEST_UNBROKEN = Mm(4.5), Mm(2), 12
_HEADER_FILL = "E7E6E6"
_WIDE_TABLE = 7
"""Columns. A table with more is set in smaller type."""
_MOST_COLUMNS, _PART_COLUMNS = 63, 12
"""Word refuses a file with a wider table. That is cut into parts, narrow enough to be read on the page."""


def add_table(text: WordText, grid: Grid, width: int) -> None:
    for index, cells in enumerate(_parts_across(grid)):
        if index:
            text.file.end_table()
        _add_cells(text, cells, grid.direction, width)


def add_poem(text: WordText, poem: Poem, width: int) -> None:
    if all(len(verse) == 1 for verse in poem.verses):
        for (line,) in poem.verses:
            text.fill(text.file.add_paragraph("Verse"), line, poem.direction)
        return
    made = text.file.document.add_table(len(poem.verses), 2)
    made.table_direction = poem.direction == "rtl"
    for row, verse in zip(made._tbl.tr_lst, poem.verses, strict=True):
        if len(verse) == 1:
            row.remove(row.tc_lst[1])
            row.tc_lst[0].width, row.tc_lst[0].grid_span = width, 2
        for place, half in zip(row.tc_lst, verse, strict=True):
            paragraph = _Cell(place, made).paragraphs[0]
            paragraph._p.style = "Verse"
            text.fill(paragraph, half, poem.direction)


def _add_cells(text: WordText, cells: Sequence[GridCell], direction: Direction, room: int) -> None:
    columns = max(own.cell.column + own.cell.column_span for own in cells)
    made = text.file.document.add_table(
        max(own.cell.row + own.cell.row_span for own in cells), columns, "Table Grid"
    )
    made.autofit, made.table_direction = False, direction == "rtl"
    widths = [round(share * room) for share in _column_shares(cells, columns, room)]
    for column, width in zip(made.columns, widths, strict=True):
        column.width = width
    # Through its elements, because python-docx searches the whole table for each cell.
    rows = made._tbl.tr_lst
    places = [row.tc_lst for row in rows]
    for cell, content, _ in cells:
        for row in range(cell.row, cell.row + cell.row_span):
            first, *merged = places[row][cell.column : cell.column + cell.column_span]
            for other in merged:
                rows[row].remove(other)
            first.width, first.grid_span = sum(widths[cell.column :][: cell.column_span]), cell.column_span
            if cell.row_span > 1:
                first.vMerge = "restart" if row == cell.row else "continue"
        own = _Cell(places[cell.row][cell.column], made)
        if cell.is_header:
            own._tc.get_or_add_tcPr().append(
                OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:fill"): _HEADER_FILL})
            )
            if rows[cell.row].trPr is None:
                rows[cell.row].get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        own._tc.get_or_add_tcPr().append(OxmlElement("w:vAlign", {qn("w:val"): "center"}))
        paragraph = own.paragraphs[0]
        paragraph._p.style = "TableText"
        text.fill(paragraph, content, typed_direction(plain_text(content)))
        for run in paragraph.runs:
            if cell.is_header:
                run.font.bold = run.font.cs_bold = True
            if columns > _WIDE_TABLE:
                set_size(run.font, 8)


def _parts_across(grid: Grid) -> Iterator[list[GridCell]]:
    """The table, or its parts if Word cannot hold it. A merged cell's text stays in its first part."""
    count = 1 if grid.columns <= _MOST_COLUMNS else -(-grid.columns // _PART_COLUMNS)
    for start, end in itertools.pairwise(grid.columns * index // count for index in range(count + 1)):
        part = []
        for cell, content, width in grid.cells:
            first, last = max(cell.column, start), min(cell.column + cell.column_span, end)
            if first < last:
                clipped = replace(cell, column=first - start, column_span=last - first)
                part.append(GridCell(clipped, content if first == cell.column else (), width))
        if part:
            yield part


def _column_shares(cells: Sequence[GridCell], columns: int, room: int) -> list[float]:
    """As in the scan, but wide enough that no word breaks."""
    widths = [0.0] * columns
    for cell, _, width in sorted(cells, key=lambda own: -own.cell.column_span):
        share = max(width, 1e-3) / cell.column_span
        widths[cell.column : cell.column + cell.column_span] = [share] * cell.column_span
    widths = [width / sum(widths) for width in widths]
    for cell, content, _ in cells:
        if cell.column_span == 1:
            letters = min(max(map(len, plain_text(content).split()), default=0), _LONGEST_UNBROKEN)
            widths[cell.column] = max(widths[cell.column], (_CELL_MARGINS + letters * _LETTER_WIDTH) / room)
    return [width / sum(widths) for width in widths]
