"""A table as plain HTML."""

from collections.abc import Callable

from warraq.common.compose.items import Content, Grid
from warraq.common.formats.markup import spans


def html_table(grid: Grid, cell_text: Callable[[Content], str]) -> str:
    """Each row is on a line, and starts with the cell that is read first."""
    rows = [""] * grid.rows
    for cell, content, _ in grid.cells:
        tag = "th" if cell.is_header else "td"
        rows[cell.row] += f"<{tag}{spans(cell)}>{cell_text(content)}</{tag}>"
    return "\n".join([f'<table dir="{grid.direction}">', *(f"<tr>{row}</tr>" for row in rows), "</table>"])
