"""From the working copy to the items that writers get."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from warraq.common.compose.drafts import NoteDraft, Part, Sheet, TableDraft, TextLine
from warraq.common.compose.items import (
    Content,
    Grid,
    GridCell,
    Inline,
    Item,
    Note,
    PageStart,
    Paragraph,
    Poem,
    Span,
)
from warraq.common.compose.verse import halves
from warraq.common.document import Style

_BROKEN_WORD = re.compile(r"[a-zà-ÿ]-\n[a-zà-ÿ]")


class Assembler:
    def __init__(self, sheets: Sequence[Sheet], starts: Sequence[PageStart] | None, show_doubt: bool) -> None:
        """Without `starts` the document does not flow: it has no styles, and its verse is plain lines."""
        self._sheets, self._starts, self._show_doubt = sheets, starts or (), show_doubt
        self._flows = starts is not None
        self._started = 0

    def items(self, parts: Sequence[Part]) -> Iterator[Item]:
        for part in parts:
            if part.table:
                yield self._grid(part.table, self._sheets[part.page].number)
            elif part.picture:
                content = self._starts_up_to(part.page)
                caption = self._paragraph(part.caption) if part.caption else None
                yield replace(part.picture, content=content, caption=caption)
            elif part.kind == "verse" and self._flows:
                verses = (tuple(self._content([half]) for half in halves(line)) for line in part.lines)
                yield Poem(tuple(verses), part.direction)
            elif part.kind != "notice" or self._show_doubt or part.lines[0].gaps:
                yield self._paragraph(part)
        if blank_pages := self._starts_up_to(len(self._starts) - 1):
            yield Paragraph("text", blank_pages)

    def _paragraph(self, part: Part, is_body: bool = True) -> Paragraph:
        content = self._content(part.lines, "\n" if part.kind == "verse" else " ", is_body)
        return Paragraph(part.kind, content, part.direction, part.level, part.marker, part.is_centred)

    def _grid(self, table: TableDraft, page: int) -> Grid:
        cells = (
            GridCell(
                own.cell if own.cell.row == row else replace(own.cell, row=row),
                self._content(own.lines),
                own.width,
            )
            for row, in_row in enumerate(table.rows)
            for own in in_row
        )
        return Grid(tuple(cells), len(table.rows), table.columns, table.direction, page)

    def _note(self, note: NoteDraft) -> Note:
        return Note(note.number, tuple(self._paragraph(part, is_body=False) for part in note.paragraphs))

    def _starts_up_to(self, page: int) -> Content:
        found = tuple(self._starts[self._started : page + 1])
        self._started += len(found)
        return found

    def _content(self, lines: Sequence[TextLine], between: str = " ", is_body: bool = True) -> Content:
        text, before = _Text(), ""
        for line in lines:
            # A hyphen at a line's end stays, since the word may be spelt with it.
            is_broken = (
                line.words and between == " " and _BROKEN_WORD.match(f"{before[-2:]}\n{line.words[0].text}")
            )
            space = "" if is_broken or not text.has_words else between
            starts = self._starts_up_to(line.page) if is_body else ()
            for word in line.words:
                if word.note:
                    text.add(*starts, self._note(word.note))
                else:
                    style, doubt = word.style if self._flows else (), word.doubt if self._show_doubt else None
                    text.add_word("" if word.clings else space, starts, word.text, style, doubt)
                    before = word.text
                space, starts = " ", ()
            text.add(*starts)
            for gap in line.gaps:
                if self._show_doubt or gap.reason == "failed":
                    text.add_word(" " * text.has_words, (gap,), "", (), None)
        return text.finished()


class _Text:
    """Gathers words into spans. A space has the styles that the words on both its sides have."""

    def __init__(self) -> None:
        self.has_words = False
        self._inlines: list[Inline] = []
        self._pieces: list[str] = []
        self._style: tuple[Style, ...] = ()

    def add_word(
        self, space: str, before: Content, text: str, style: tuple[Style, ...], doubt: tuple[str, ...] | None
    ) -> None:
        self.has_words = True
        if style != self._style and (space or not self._pieces):
            self._restyle(tuple(own for own in style if own in self._style))
            self._pieces.append(space)
            self._restyle(style)
        else:
            self._pieces.append(space)
        if before:
            self.add(*before)
        if doubt is None:
            self._pieces.append(text)
        else:
            self.add(Span(text, self._style, doubt))

    def add(self, *inlines: Inline) -> None:
        if inlines:
            self._end_span()
            self._inlines += inlines

    def finished(self) -> Content:
        self._end_span()
        return tuple(self._inlines)

    def _restyle(self, style: tuple[Style, ...]) -> None:
        if style != self._style:
            self._end_span()
            self._style = style

    def _end_span(self) -> None:
        if text := "".join(self._pieces):
            self._inlines.append(Span(text, self._style))
        self._pieces.clear()
