"""Markdown. A table is HTML, unless the document flows and pipes can hold it."""

import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from warraq.common.compose.items import Content, Gap, Grid, Item, Note, PageBreak, Paragraph, Picture, Poem
from warraq.common.formats.contents import Contents
from warraq.common.formats.flow import items_of
from warraq.common.formats.html_table import html_table
from warraq.common.formats.illustrations import Illustrations, data_address
from warraq.common.formats.md_text import alt_text, markdown

_HEADING_END = re.compile(r"(?<= )(?=#+$)")
_NUMBERED = re.compile(r"([1-9][0-9]{0,2})[.)]")
_WIDE_SPACE = "\u2003"


def write(contents: Contents, out: BinaryIO) -> None:
    with Illustrations(contents) as illustrations:
        parts = _Writer(contents, illustrations).parts(items_of(contents))
        for index, part in enumerate(filter(None, parts)):
            out.write(b"\n" * (index > 0) + part.encode() + b"\n")


class _Writer:
    def __init__(self, contents: Contents, illustrations: Illustrations) -> None:
        self._options, self._illustrations = contents.options, illustrations
        self._notes: list[Note] = []
        self._open_items: list[str] = []
        """The marker of the last item at each depth."""

    def parts(self, items: Iterable[Item]) -> Iterator[str]:
        in_notes = False
        for item in items:
            if isinstance(item, Paragraph) and item.kind == "item" and (listed := self._list_item(item)):
                yield listed
                continue
            self._open_items.clear()
            if isinstance(item, Paragraph):
                yield "---" * (item.kind == "footnote" and not in_notes)
                in_notes = in_notes if item.kind == "heading" else item.kind == "footnote"
                yield self._paragraph(item)
            elif isinstance(item, Poem):
                yield "  \n".join((2 * _WIDE_SPACE).join(map(self._text, verse)) for verse in item.verses)
            elif isinstance(item, Grid):
                yield self._table(item)
            elif isinstance(item, Picture):
                yield from self._picture(item)
            elif isinstance(item, PageBreak):
                in_notes = False
        for note in sorted(self._notes, key=lambda note: note.number):
            yield f"[^{note.number}]: " + "\n\n    ".join(self._text(own.content) for own in note.paragraphs)

    def _text(self, content: Content, in_html: bool = False) -> str:
        self._notes += (inline for inline in content if isinstance(inline, Note))
        if not self._options.show_doubt:
            content = tuple(inline for inline in content if not isinstance(inline, Gap))
        return markdown(content, in_html)

    def _paragraph(self, item: Paragraph) -> str:
        text = self._text(item.marked_content)
        if item.kind == "heading":
            return "#" * item.level + " " + _HEADING_END.sub(r"\\", text)
        is_nested = item.kind == "item" and self._options.flow
        return "&emsp;" * item.level * is_nested + text.replace("\n", "  \n")

    def _list_item(self, item: Paragraph) -> str | None:
        """Markdown renumbers lists, so a number out of turn stays text, as do Arabic digits and letters."""
        depth = min(item.level, len(self._open_items))
        number = _NUMBERED.fullmatch(item.marker)
        before = _NUMBERED.fullmatch("".join(self._open_items[depth : depth + 1]))
        indent = " " * sum(len(marker) + 1 for marker in self._open_items[:depth])
        if item.is_bullet or (number and (not before or int(number[1]) == int(before[1]) + 1)):
            self._open_items[depth:] = ["-" if item.is_bullet else item.marker]
            return f"{indent}{self._open_items[-1]} {self._text(item.content)}"
        if depth and self._options.flow:
            del self._open_items[depth:]
            return indent + self._text(item.marked_content)
        return None

    def _table(self, grid: Grid) -> str:
        cells = [own.cell for own in grid.cells]
        is_plain = all(
            cell.row_span == cell.column_span == 1 and cell.is_header == (not cell.row) for cell in cells
        )
        if not (self._options.flow and is_plain):
            return html_table(grid, self._html_cell)
        header, *body = grid.texts(self._text)
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * grid.columns, *body))

    def _html_cell(self, content: Content) -> str:
        """Within HTML, a note's mark is only read between blank lines."""
        if any(isinstance(inline, Note) for inline in content):
            return f"\n\n{self._text(content)}\n\n"
        return self._text(content, in_html=True)

    def _picture(self, picture: Picture) -> Iterator[str]:
        """It is embedded, so that the file is whole wherever it is printed or downloaded to."""
        jpeg = self._illustrations.jpeg(picture) if self._options.flow else None
        if jpeg:
            yield f"{self._text(picture.content)}![{alt_text(picture.labels)}]({data_address(jpeg)})"
        else:
            yield self._text(picture.labels_as_text.content)
        if picture.caption:
            yield self._paragraph(picture.caption)
