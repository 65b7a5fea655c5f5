"""A paragraph's text in Word: its runs, footnotes, comments and bookmarks."""

import re
from collections.abc import Sequence
from typing import Any

from docx.enum.text import WD_COLOR_INDEX
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.text.paragraph import Paragraph as WordParagraph

from warraq.common.bidi import LEFT_TO_RIGHT_MARK, Direction
from warraq.common.compose.items import Content, Gap, Note, PageStart, Span, plain_text
from warraq.common.formats.docx_file import WordFile
from warraq.common.formats.flow import stretches
from warraq.common.order import letter_counts, typed_direction

# The schema fixes the order of properties, so a new one goes before these.
_AFTER_BIDI = ("w:spacing", "w:ind", "w:contextualSpacing", "w:jc", "w:outlineLvl", "w:rPr", "w:sectPr")


class WordText:
    def __init__(self, file: WordFile) -> None:
        self.file = file
        self._bookmarks = 0
        self._doubts_in_note: list[str] | None = None
        """LibreOffice refuses a file with a comment inside a footnote, so these go on the note's mark."""

    def fill(self, paragraph: Any, content: Content, direction: Direction) -> None:
        """Word orders text by its runs' directions, so each stretch is a run."""
        if direction == "rtl":
            paragraph._p.get_or_add_pPr().insert_element_before(OxmlElement("w:bidi"), *_AFTER_BIDI)
        is_mixed = direction == "rtl" or letter_counts(plain_text(content))[0]
        for stretch, is_left_to_right in stretches(content) if is_mixed else [(content, True)]:
            # The groups of a number keep their order only after a strong left-to-right character.
            text = plain_text(stretch) if is_left_to_right and direction == "rtl" else ""
            is_grouped = " " in text and not letter_counts(text)[1]
            for inline in stretch:
                if isinstance(inline, Span):
                    self._add_span(paragraph, inline, is_left_to_right, is_grouped)
                elif isinstance(inline, Note):
                    self._add_note(paragraph, inline, direction)
                elif isinstance(inline, PageStart):
                    self._add_bookmark(paragraph, inline.anchor.replace("-", "_"))
                else:
                    _add_gap(paragraph, inline)

    def _add_span(self, paragraph: Any, span: Span, is_left_to_right: bool, is_grouped: bool) -> None:
        text = LEFT_TO_RIGHT_MARK.join(["", *re.split("(?<= )", span.text)]) if is_grouped else span.text
        run = paragraph.add_run(text)
        run.font.rtl = not is_left_to_right or None
        if "bold" in span.style:
            run.font.bold = run.font.cs_bold = True
        if "underlined" in span.style:
            run.font.underline = True
        if "raised" in span.style:
            run.font.superscript = True
        if span.doubt is not None:
            run.font.highlight_color = WD_COLOR_INDEX.YELLOW
        if span.doubt and self._doubts_in_note is None:
            self._add_comment(run, span.doubt)
        elif span.doubt and self._doubts_in_note is not None:
            self._doubts_in_note.append(f"{span.text}: {' / '.join(span.doubt)}")

    def _add_comment(self, run: Any, lines: Sequence[str]) -> None:
        comment = self.file.add_comment()
        for line in lines:
            self.fill(_paragraph_in(comment), (Span(line),), typed_direction(line))
        named, call = {qn("w:id"): comment.get(qn("w:id"))}, OxmlElement("w:r")
        call.append(OxmlElement("w:commentReference", named))
        run._r.addprevious(OxmlElement("w:commentRangeStart", named))
        run._r.addnext(call)
        run._r.addnext(OxmlElement("w:commentRangeEnd", named))

    def _add_note(self, paragraph: Any, note: Note, direction: Direction) -> None:
        footnote = self.file.add_footnote()
        if paragraph._p.xpath("*[last()]/w:footnoteReference"):
            # Side by side, the marks 1 and 2 would read as 12.
            self._add_span(paragraph, Span(" ", ("raised",)), direction == "ltr", False)
        call = OxmlElement("w:footnoteReference", {qn("w:id"): footnote.get(qn("w:id"))})
        mark, self._doubts_in_note = _add_mark(paragraph, call, direction), []
        for index, own in enumerate(note.paragraphs):
            inner = _paragraph_in(footnote)
            inner._p.style = "FootnoteText"
            if not index:
                _add_mark(inner, OxmlElement("w:footnoteRef"), own.direction)
                self._add_span(inner, Span(" "), own.direction == "ltr", False)
            self.fill(inner, own.content, own.direction)
        doubts, self._doubts_in_note = self._doubts_in_note, None
        if doubts:
            self._add_comment(mark, doubts)

    def _add_bookmark(self, paragraph: Any, name: str) -> None:
        self._bookmarks += 1
        named = {qn("w:id"): str(self._bookmarks)}
        paragraph._p.append(OxmlElement("w:bookmarkStart", named | {qn("w:name"): name}))
        paragraph._p.append(OxmlElement("w:bookmarkEnd", named))


def _paragraph_in(parent: Any) -> Any:
    element: Any = OxmlElement("w:p")
    parent.append(element)
    return WordParagraph(element, parent)


def _add_mark(paragraph: Any, mark: Any, direction: Direction) -> Any:
    run = paragraph.add_run()
    run._r.style, run.font.rtl = "FootnoteReference", direction == "rtl" or None
    run._r.append(mark)
    return run


def _add_gap(paragraph: Any, gap: Gap) -> None:
    if gap.reason == "failed":
        paragraph.add_run(gap.text)
    else:
        # Its brackets would otherwise turn with the Arabic around them.
        run = paragraph.add_run(LEFT_TO_RIGHT_MARK + gap.text + LEFT_TO_RIGHT_MARK)
        run.font.highlight_color = WD_COLOR_INDEX.PINK
