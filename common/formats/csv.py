"""A document's tables as CSV that Excel opens rightly, with an empty row between tables."""

import codecs
import csv
import io
import re
from typing import BinaryIO

from warraq.common.bidi import LEFT_TO_RIGHT_MARK
from warraq.common.formats.amounts import SheetCell, sheet_cells, tables
from warraq.common.formats.contents import Contents

# Excel would make a number, a date or a truth value of these.
_CONVERTED = re.compile(
    r"[-+(.$€£]*\d[\d\s.,:/%()$€£eE+-]*(?:[ap]m)?|true|false|[a-z]{3,9}[ -]?\d{1,4}|\d{1,2}[ -][a-z]{3,9}.*",
    re.I,
)
_FORMULA = re.compile(r"[=+\-@＝＋－＠].")


def write(contents: Contents, out: BinaryIO) -> None:
    for index, (_, _, block) in enumerate(tables(contents)):
        rows = block.rows()
        for entry in sheet_cells(block):
            rows[entry.cell.row][entry.cell.column] = _field(entry)
        text = io.StringIO()
        csv.writer(text).writerows([[]] * (index > 0) + rows)
        # Without the mark, Excel takes the file to be in the system's legacy encoding.
        out.write(codecs.BOM_UTF8 * (index == 0) + text.getvalue().encode())


def _field(entry: SheetCell) -> str:
    if amount := entry.amount:
        return f"{amount.value.scaleb(2):f}%" if amount.is_percentage else f"{amount.value:f}"
    if _CONVERTED.fullmatch(entry.text):
        return LEFT_TO_RIGHT_MARK + entry.text  # It cannot be seen, and makes the cell text.
    return "'" + entry.text if _FORMULA.match(entry.text) else entry.text
