"""Changing a table's cells and rows. Whatever is done, the cells fill the grid."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from warraq.common.document import Box, Cell, Table
from warraq.common.errors import SettingError
from warraq.common.rect import Rect
from warraq.review.geometry import Frame, in_one_row
from warraq.review.sections import PrintedLine, Section

_Filled = tuple[Cell, list[PrintedLine]]


def make_table(section: Section, frame: Frame) -> None:
    """Lines that stand side by side make a row. A row's last cell reaches to the table's end."""
    rows: list[list[PrintedLine]] = []
    for line in sorted(section.lines, key=lambda line: frame.upright(line.box).y):
        if not rows or not in_one_row(frame.upright(rows[-1][0].box), frame.upright(line.box)):
            rows.append([])
        rows[-1].append(line)
    columns = max(map(len, rows))
    cells = [
        (Cell(row, column, line.box, 1, columns - column if column == len(lines) - 1 else 1), [line])
        for row, lines in enumerate(rows)
        for column, line in enumerate(sorted(lines, key=lambda line: -frame.upright(line.box).x))
    ]
    _lay(section, Table(len(rows), columns, ()), cells)


def merge(section: Section, line: PrintedLine, downwards: bool) -> None:
    table, cells, at = _opened(section, line, downwards)
    own, lines = cells[at]
    wanted = (own.row, own.column + own.column_span, own.row_span)
    beside = [one for one in cells if (one[0].row, one[0].column, one[0].row_span) == wanted]
    if not beside:
        place = "below this one is as wide" if downwards else "after this one is as high"
        raise SettingError(f"no cell {place} as it; split or merge the others first")
    other, more = beside[0]
    span, box = own.column_span + other.column_span, Box.around([own.box, other.box])
    cells[at] = replace(own, column_span=span, box=box), lines + more
    cells.remove(beside[0])
    _lay(section, table, cells, downwards)


def split(section: Section, line: PrintedLine, downwards: bool, frame: Frame) -> None:
    """The second cell starts at `line`, or is empty if that is the first. A merged cell gives its end up."""
    table, cells, at = _opened(section, line, downwards)
    own, lines = cells[at]
    if own.column_span == 1:
        cells = [(_widened(cell, own.column), held) for cell, held in cells]
        own = cells[at][0]
    start = lines.index(line) or len(lines)
    rect, from_right = frame.upright(own.box), table.direction == "rtl"
    last = frame.upright(Box.around(n.box for n in lines[start:])) if lines[start:] else None
    if downwards:
        edge = last.top if last else rect.bottom - rect.height / own.column_span
        first, second = rect._replace(bottom=edge), rect._replace(top=edge)
    elif from_right:
        edge = last.right if last else rect.left + rect.width / own.column_span
        first, second = rect._replace(left=edge), rect._replace(right=edge)
    else:
        edge = last.left if last else rect.right - rect.width / own.column_span
        first, second = rect._replace(right=edge), rect._replace(left=edge)
    span = own.column_span - 1
    cells[at : at + 1] = [
        (replace(own, column_span=span, box=frame.box_within(first, own.box)), lines[:start]),
        (
            replace(own, column=own.column + span, column_span=1, box=frame.box_within(second, own.box)),
            lines[start:],
        ),
    ]
    _lay(section, table, cells, downwards)


def without_row(section: Section, line: PrintedLine) -> tuple[Section, list[PrintedLine], Section]:
    """The table above the line's row, that row's lines, and the table below. Either table may be empty."""
    table, cells, at = _opened(section, line, False)
    row = cells[at][0].row
    if any(cell.row_span > 1 and cell.row <= row < cell.row + cell.row_span for cell, _ in cells):
        raise SettingError("a cell of this row is merged with one above or below; split it first")

    def part(own: Sequence[_Filled]) -> Section:
        made = replace(section, lines=[], box=Box.around([cell.box for cell, _ in own] or [section.box]))
        _lay(made, table, own)
        return made

    lines = [replace(n, cell=None) for cell, held in cells if cell.row == row for n in held if n.entries]
    return (
        part([one for one in cells if one[0].row < row]),
        lines,
        part([one for one in cells if one[0].row > row]),
    )


def add_row(
    section: Section,
    lines: Sequence[PrintedLine],
    frame: Frame,
    part: Callable[[PrintedLine, Sequence[bool]], PrintedLine],
) -> None:
    """The lines become the first or the last row. Each word goes to the column that it stands in."""
    table, cells, _ = _opened(section, section.lines[0], False)
    rows = ([c for c in table.cells if c.row <= row < c.row + c.row_span] for row in range(table.rows))
    columns = {cell: frame.upright(cell.box) for cell in max(rows, key=len)}
    band = Rect.around(frame.upright(line.box) for line in lines)
    is_first = band.y < frame.upright(section.box).y
    section.box = Box.around([section.box, *(line.box for line in lines)])

    def column_of(box: Box) -> Cell:
        x = frame.upright(box).x
        return min(columns, key=lambda cell: max(columns[cell].left - x, x - columns[cell].right))

    for model, rect in columns.items():
        box = frame.box_within(rect._replace(top=band.top, bottom=band.bottom), section.box)
        shares = ((line, [column_of(entry.box) == model for entry in line.entries]) for line in lines)
        cell = Cell(-1 if is_first else table.rows, model.column, box, 1, model.column_span)
        cells.append((cell, [part(line, chosen) for line, chosen in shares if any(chosen)]))
    _lay(section, table, cells)


def _opened(section: Section, line: PrintedLine, transposed: bool) -> tuple[Table, list[_Filled], int]:
    """Work downwards is work along the rows of the transposed grid."""
    if not section.table or line.cell is None:
        raise SettingError("this line is in no table")
    cells = [
        (_transposed(cell) if transposed else cell, [n for n in section.lines if n.cell == number])
        for number, cell in enumerate(section.table.cells)
    ]
    return section.table, cells, line.cell


def _transposed(cell: Cell) -> Cell:
    return replace(
        cell, row=cell.column, column=cell.row, row_span=cell.column_span, column_span=cell.row_span
    )


def _widened(cell: Cell, column: int) -> Cell:
    """As it lies once that column has become two."""
    if cell.column > column:
        return replace(cell, column=cell.column + 1)
    return replace(cell, column_span=cell.column_span + (cell.column + cell.column_span > column))


def _lay(section: Section, table: Table, cells: Sequence[_Filled], transposed: bool = False) -> None:
    """Rows and columns in which no cell starts any longer are closed up."""
    cells = [(_transposed(cell) if transposed else cell, lines) for cell, lines in cells]
    rows, columns = {cell.row for cell, _ in cells}, {cell.column for cell, _ in cells}

    def closed(cell: Cell) -> Cell:
        return replace(
            cell,
            row=sum(row < cell.row for row in rows),
            column=sum(column < cell.column for column in columns),
            row_span=sum(0 <= row - cell.row < cell.row_span for row in rows),
            column_span=sum(0 <= column - cell.column < cell.column_span for column in columns),
        )

    cells = sorted(cells, key=lambda one: (one[0].row, one[0].column))
    section.table = Table(len(rows), len(columns), tuple(closed(cell) for cell, _ in cells), table.direction)
    section.lines = [replace(line, cell=number) for number, (_, lines) in enumerate(cells) for line in lines]
