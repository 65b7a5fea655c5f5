"""An Excel workbook with a sheet for each table."""

import functools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import xlsxwriter

from warraq.common.compose.items import Content, Gap, Item, Note, Span, inlines_of, plain_text
from warraq.common.formats.amounts import Amount, SheetCell, sheet_cells, tables
from warraq.common.formats.contents import Contents
from warraq.common.formats.flow import items_of
from warraq.common.formats.tidy import clean
from warraq.common.order import letter_counts

_HEADER_FILL, _DOUBTFUL_FILL = "#E7E6E6", "#FFE9A8"
_NARROWEST, _WIDEST = 9, 55
"""Columns, in characters."""
_LINE_POINTS = 16
_LONGEST_COMMENT = 32_767
_LEFT_TO_RIGHT, _RIGHT_TO_LEFT = 1, 2


def write(contents: Contents, out: BinaryIO) -> None:
    workbook = xlsxwriter.Workbook(out, {"in_memory": True})
    workbook.set_properties({"title": clean(contents.name)[:255], "created": contents.time})
    style = functools.cache(lambda **looks: workbook.add_format({"border": 1, "valign": "vcenter", **looks}))
    options, on_page, gaps = contents.options, Counter[int](), list[Gap]()
    # A doubtful cell is marked whatever the options say.
    items = items_of(replace(contents, options=replace(options, show_doubt=True)))
    for grid in tables(_noting_gaps(items, gaps), contents.name):
        on_page[grid.page] += 1
        sheet = workbook.add_worksheet(
            f"Page {grid.page}" + f" ({on_page[grid.page]})" * (on_page[grid.page] > 1)
        )
        if grid.direction == "rtl":
            sheet.right_to_left()
        sheet.fit_to_pages(1, 0)
        cells = sheet_cells(grid)
        _fit(sheet, cells, grid.columns)
        for entry in cells:
            doubts = _doubts(entry.content, options.show_doubt)
            _write_cell(sheet, entry, style(**_looks(entry, bool(doubts))))
            if remarks := doubts + _notes(entry.content):
                text = "\n".join(remarks)[:_LONGEST_COMMENT]
                sheet.write_comment(entry.cell.row, entry.cell.column, text, {"author": "Warraq"})
    if options.show_doubt and gaps:
        sheet = workbook.add_worksheet("Not read")
        for row, gap in enumerate(gaps):
            sheet.write_string(row, 0, gap.text)
    workbook.close()


def _noting_gaps(items: Iterable[Item], gaps: list[Gap]) -> Iterator[Item]:
    """What was not read outside the tables may have been rows of one."""
    for item in items:
        gaps += (inline for inline in inlines_of(item) if isinstance(inline, Gap))
        yield item


def _doubts(content: Content, in_full: bool) -> list[str]:
    words = [inline for inline in content if isinstance(inline, Span) and inline.doubt is not None]
    remarks = ["Doubtful: compare it with the scan."] * bool(words)
    if in_full:
        remarks += [f"{word.text}: {' / '.join(word.doubt)}" for word in words if word.doubt]
        remarks += [inline.text for inline in content if isinstance(inline, Gap)]
    return remarks


def _notes(content: Content) -> list[str]:
    notes = (inline for inline in content if isinstance(inline, Note))
    return [
        f"[{note.number}] " + " ".join(plain_text(own.content) for own in note.paragraphs) for note in notes
    ]


def _write_cell(sheet: Any, entry: SheetCell, style: Any) -> None:
    cell = entry.cell
    if cell.row_span * cell.column_span > 1:
        sheet.merge_range(
            cell.row, cell.column, cell.row + cell.row_span - 1, cell.column + cell.column_span - 1, "", style
        )
    if entry.amount:
        sheet.write_number(cell.row, cell.column, float(entry.amount.value), style)
    elif entry.text.startswith("<r>") and entry.text.endswith("</r>"):
        # XlsxWriter would take this for its own markup.
        sheet.write_rich_string(cell.row, cell.column, "<", style, entry.text[1:], style)
    elif entry.text:
        sheet.write_string(cell.row, cell.column, entry.text, style)
    else:
        sheet.write_blank(cell.row, cell.column, None, style)


def _looks(entry: SheetCell, is_doubtful: bool) -> dict[str, object]:
    looks: dict[str, object] = {"num_format": _number_format(entry.amount) if entry.amount else "@"}
    if not entry.amount:
        is_arabic = letter_counts(entry.text)[0] > letter_counts(entry.text)[1]
        looks |= {"text_wrap": True, "reading_order": _RIGHT_TO_LEFT if is_arabic else _LEFT_TO_RIGHT}
    if entry.cell.is_header:
        looks |= {"bold": True, "align": "center", "bg_color": _HEADER_FILL}
    return looks | ({"bg_color": _DOUBTFUL_FILL} if is_doubtful else {})


def _number_format(amount: Amount) -> str:
    plain = (
        ("#,##0" if amount.is_grouped else "0")
        + ("." + "0" * amount.decimals).rstrip(".")
        + "%" * amount.is_percentage
    )
    return f"{plain};({plain})" if amount.is_bracketed else plain


def _fit(sheet: Any, cells: list[SheetCell], columns: int) -> None:
    widths, lines = [_NARROWEST] * columns, dict[int, int]()
    for cell, text, _, _ in cells:
        if cell.column_span == 1:
            needed = max(map(len, text.split()), default=0) if cell.is_header else len(text)
            widths[cell.column] = max(widths[cell.column], min(needed + 3, _WIDEST))
    for cell, text, _, _ in cells:
        room = (sum(widths[cell.column :][: cell.column_span]) - 2) * cell.row_span
        lines[cell.row] = max(lines.get(cell.row, 1), -(-len(text) // room))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    for row, count in lines.items():
        sheet.set_row(row, min(count * _LINE_POINTS + 2, 409))
