"""Tables that go on over a page's end."""

import re
from collections.abc import Callable, Sequence

from rapidfuzz import fuzz

from warraq.common.arabic import key
from warraq.common.compose.drafts import CellDraft, Part, TableDraft
from warraq.common.compose.furniture import ALIKE
from warraq.common.compose.wording import ends_sentence

_WIDTH_DRIFT = 0.05
"""A column keeps its width from page to page, within this share of the page's."""
_MOST_HEADER_ROWS = 4
_LONG_CELL = 4
"""Words. Fewer are seldom set on several lines, between which a page could end."""
_CONTINUED = re.compile(r"^\W*(?:تابع|تتمة|يتبع)\b|\((?:تابع|تتمة|يتبع|continued|cont'd|suite)\)\W*$", re.I)

_Row = list[CellDraft]


def join_tables(parts: Sequence[Part], are_neighbours: Callable[[int, int], bool]) -> list[Part]:
    """A repeated header is left out, and so is a line between the pieces that only says "continued"."""
    found: list[Part] = []
    table, page = None, 0
    between: list[Part] = []
    for part in parts:
        if table and part.table and are_neighbours(page, part.page) and _add(table, part.table):
            # The list is cut only at its end, where the lines between the pieces are.
            found[len(found) - len(between) :] = [one for one in between if not _says_continued(one)]
            page, between = part.page, []
            continue
        found.append(part)
        if part.table:
            table, page, between = part.table, part.page, []
        elif table and (part.kind in ("header", "footer") or _says_continued(part)):
            between.append(part)
        else:
            table = None
    return found


def _says_continued(part: Part) -> bool:
    return len(part.lines) == 1 and not part.is_reviewed and _CONTINUED.search(part.text) is not None


def _add(table: TableDraft, piece: TableDraft) -> bool:
    if table.columns != piece.columns:
        return False
    repeated = _repeated_rows(table, piece)
    if not repeated and (_has_own_header(table, piece) or not _have_same_columns(table, piece)):
        return False
    for cell in (cell for row in table.rows[:repeated] for cell in row):
        cell.set_header(True)
    rows = piece.rows[repeated:]
    for cell in (cell for row in rows[: 0 if repeated else _MOST_HEADER_ROWS] for cell in row):
        cell.set_header(False)
    if rows and len(table.rows) > repeated and _is_rest_of_row(table, rows[0]):
        for cell, rest in zip(table.rows[-1], rows.pop(0), strict=True):
            cell.lines += rest.lines
    table.rows += rows
    return True


def _repeated_rows(table: TableDraft, piece: TableDraft) -> int:
    """Rows of data may be equal too, so only the first row and those of a header count."""
    count = reach = 0
    for index, (one, other) in enumerate(zip(table.rows[:_MOST_HEADER_ROWS], piece.rows, strict=False)):
        texts = [key(" ".join(cell.text for cell in row)) for row in (one, other)]
        is_header = index < max(reach, 1) or any(cell.cell.is_header for cell in one)
        has_same_figures = re.findall(r"\d+", texts[0]) == re.findall(r"\d+", texts[1])
        if not is_header or fuzz.ratio(*texts) < ALIKE or not (has_same_figures or _is_header(one)):
            break
        reach = max([reach, *(index + cell.cell.row_span for cell in (*one, *other))])
        count = index + 1 if reach <= index + 1 else count
    return count


def _is_header(row: _Row) -> bool:
    return bool(row) and all(cell.cell.is_header for cell in row)


def _has_own_header(table: TableDraft, piece: TableDraft) -> bool:
    """A piece's first row is often taken for a header. A true one has words in each cell, but no stop."""
    first = piece.rows[0]
    is_wordy = all(any(map(str.isalpha, cell.text)) and not ends_sentence(cell.text) for cell in first)
    return _is_header(first) and _is_header(table.rows[0]) and is_wordy


def _have_same_columns(table: TableDraft, piece: TableDraft) -> bool:
    one, other = (
        {cell.cell.column: cell.width for row in rows for cell in row if cell.cell.column_span == 1}
        for rows in (table.rows[-_MOST_HEADER_ROWS:], piece.rows)
    )
    return table.direction == piece.direction and all(
        abs(one[column] - other[column]) < _WIDTH_DRIFT for column in one.keys() & other.keys()
    )


def _is_rest_of_row(table: TableDraft, row: _Row) -> bool:
    """Of a row that the page's end cut in two, only words go on, and the cells that had ended are empty.

    A new row would have a name in its first cell. If there is text, it has to go on from a long one.
    """
    above = table.rows[-1]
    if not len(above) == len(row) == table.columns or any(cell.cell.row_span > 1 for cell in row):
        return False
    pairs = [(cell.text, rest.text) for cell, rest in zip(above, row, strict=True)]
    rests = [pair for pair in pairs if pair[1]]
    if not all(any(map(str.isalpha, text)) for pair in rests for text in pair):
        return False
    unfinished = [text for text, _ in rests if not ends_sentence(text)]
    if not row[0].text:
        return bool(above[0].text and unfinished)
    has_ended_cell = any(text and not rest for text, rest in pairs)
    return has_ended_cell and sum(len(text.split()) >= _LONG_CELL for text in unfinished) == len(rests) > 1
