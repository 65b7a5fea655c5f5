"""A table as plain HTML."""

from collections.abc import Callable
from html import escape

from warraq.common.document import Block
from warraq.common.formats.markup import spans


def html_table(block: Block, cell_text: Callable[[str], str] = lambda text: escape(text, quote=False)) -> str:
    """Each row is on a line, and starts with the cell that is read first."""
    assert block.table
    rows = [""] * block.table.rows
    for cell, words in block.cells():
        tag = "th" if cell.is_header else "td"
        rows[cell.row] += f"<{tag}{spans(cell)}>{cell_text(' '.join(word.text for word in words))}</{tag}>"
    return "\n".join(
        [f'<table dir="{block.table.direction}">', *(f"<tr>{row}</tr>" for row in rows), "</table>"]
    )
