"""Which of a table's cells a spreadsheet may take as numbers. Whatever could be misread stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS, WESTERN_DIGITS
from warraq.common.compose.items import Content, Grid, Item, plain_text
from warraq.common.document import Cell
from warraq.common.errors import NoTableError

_WESTERN = str.maketrans(ARABIC_DIGITS + PERSIAN_DIGITS + "٪−", 2 * WESTERN_DIGITS + "%-")
_AMOUNT = re.compile(
    r"(?P<whole>0|[1-9]\d{0,6}|[1-9]\d{0,2}(?P<group>[,٬ ])\d{3}(?:(?P=group)\d{3})*|[1-9]\d*(?=[.٫]))"
    r"(?:(?P<point>[.٫])(?P<decimals>\d+))?(?P<percent> ?%)?",
    re.ASCII,
)
_IDENTIFIER = re.compile(r"0\d[\d -]*|\+\d[\d -]{6,}|\d{8,}|\d+(?:\.\d+){2,}")
_NAMES_IDENTIFIERS = re.compile(
    r"رقم|رمز|كود|هاتف|جوال|فاكس|بند|\b(?:id|no|code|tel|phone|fax|zip|clause)\b", re.I
)
_EXACT_DIGITS = 15


class Amount(NamedTuple):
    value: Decimal
    """A percentage is its fraction."""
    decimals: int
    """As printed."""
    is_grouped: bool
    is_percentage: bool
    is_bracketed: bool


class SheetCell(NamedTuple):
    cell: Cell
    text: str
    amount: Amount | None
    content: Content


def tables(items: Iterable[Item], name: str) -> Iterator[Grid]:
    """Raises NoTableError if there is none."""
    found = False
    for item in items:
        if isinstance(item, Grid):
            found = True
            yield item
    if not found:
        raise NoTableError(
            f"{name}: no table was found, so there is no spreadsheet; txt, md and docx hold its text"
        )


def sheet_cells(grid: Grid) -> list[SheetCell]:
    cells = [(cell, plain_text(content), content) for cell, content, _ in grid.cells]
    columns: dict[int, list[str]] = {}
    named = set()
    for cell, text, _ in cells:
        if not cell.is_header:
            columns.setdefault(cell.column, []).append(text.translate(_WESTERN))
        elif cell.column_span == 1 and _NAMES_IDENTIFIERS.search(text):
            named.add(cell.column)
    identifying = named | {
        column for column, texts in columns.items() if any(map(_IDENTIFIER.fullmatch, texts))
    }
    signs = {column: _settled_signs(texts) for column, texts in columns.items()}
    return [
        SheetCell(
            cell,
            text,
            None if cell.is_header or cell.column in identifying else amount_of(text, signs[cell.column]),
            content,
        )
        for cell, text, content in cells
    ]


def amount_of(text: str, settled: str = "") -> Amount | None:
    """In 1,250 and 1.250 the sign may part thousands or decimals, unless it is among those `settled`."""
    text = text.translate(_WESTERN)
    is_bracketed = text.startswith("(") and text.endswith(")")
    size = text[1:-1] if is_bracketed else text.removeprefix("-")
    if not (found := _AMOUNT.fullmatch(size)):
        return None
    whole, decimals = re.sub(r"\D", "", found["whole"]), found["decimals"] or ""
    is_ambiguous = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", size)
    # A small number in brackets is more often a note's than a loss.
    is_reference = is_bracketed and len(size) < 3
    if (
        (is_ambiguous and is_ambiguous[1] not in settled)
        or is_reference
        or len(whole + decimals) > _EXACT_DIGITS
    ):
        return None
    value = Decimal(f"{'-' * (size != text)}{whole}.{decimals}").scaleb(-2 * bool(found["percent"]))
    return Amount(value, len(decimals), bool(found["group"]), bool(found["percent"]), is_bracketed)


def _settled_signs(column: Sequence[str]) -> str:
    """The signs that other cells of the column show to be used the English way."""
    text = "\n".join(column)
    if re.search(r"\d\.\d{3}[.,]\d|\d,(?:\d{1,2}|\d{4,})\b", text):
        return ""
    return "," * bool(re.search(r",\d{3}[,.]\d|\.\d{1,2}\b", text)) + "." * bool(
        re.search(r"\.\d{1,2}\b|\b0\.\d|,\d{3}\.", text)
    )
