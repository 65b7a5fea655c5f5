"""A document's tables as CSV that Excel opens rightly, with an empty row between tables.

Excel splits rows on the separator of the user's region, whichever the file was written with. So no text may
become a formula under any of them.
"""

import codecs
import re
from typing import BinaryIO

from warraq.common.bidi import LEFT_TO_RIGHT_MARK
from warraq.common.formats.amounts import SheetCell, sheet_cells, tables
from warraq.common.formats.contents import Contents
from warraq.common.formats.flow import items_of

# Excel would make a number, a date or a truth value of these.
_CONVERTED = re.compile(
    r"[-+(.$€£]*\d[\d\s.,:/%()$€£eE+-]*(?:[ap]m)?|true|false|[a-z]{3,9}[ -]?\d{1,4}|\d{1,2}[ -][a-z]{3,9}.*",
    re.I,
)
_FORMULA_SIGN = r"[=+\-@＝＋－＠]"
_FORMULA = re.compile(f"{_FORMULA_SIGN}.")
# Quotes count only at a field's start, so they do not hide this from a program that splits elsewhere.
_FORMULA_WITHIN = re.compile(f'(?<=[,;؛])(?="*{_FORMULA_SIGN})')


def write(contents: Contents, out: BinaryIO) -> None:
    separator = contents.options.separator_sign
    for index, grid in enumerate(tables(items_of(contents), contents.name)):
        rows = grid.texts(lambda content: "")
        for entry in sheet_cells(grid):
            rows[entry.cell.row][entry.cell.column] = _field(entry)
        # Without the mark, Excel takes the file to be in the system's legacy encoding.
        out.write(b"\r\n" if index else codecs.BOM_UTF8)
        out.writelines((separator.join(row) or '""').encode() + b"\r\n" for row in rows)


def _field(entry: SheetCell) -> str:
    """All text is quoted, so that none can go on from a negative number in a row that was not split."""
    if amount := entry.amount:
        return f"{amount.value.scaleb(2):f}%" if amount.is_percentage else f"{amount.value:f}"
    text = _FORMULA_WITHIN.sub(LEFT_TO_RIGHT_MARK, entry.text)
    # A lone sign is harmless, unless the rest of its row follows it in the same cell.
    leads_row = not entry.cell.column and re.fullmatch(_FORMULA_SIGN, text)
    if leads_row or _CONVERTED.fullmatch(entry.text):
        text = LEFT_TO_RIGHT_MARK + text  # It cannot be seen, and makes the cell text.
    elif _FORMULA.match(text):
        text = "'" + text
    return text and '"' + text.replace('"', '""') + '"'
