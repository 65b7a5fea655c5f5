"""A Word document that can be edited: real styles, lists and tables, running as the scan's text does."""

import re
from typing import Any, BinaryIO

from docx.enum.section import WD_SECTION
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm

from warraq.common.compose.items import Content, Grid, Item, PageBreak, PageStart, Paragraph, Picture, Poem
from warraq.common.formats.contents import Contents
from warraq.common.formats.docx_file import WordFile
from warraq.common.formats.docx_styles import add_flow_styles, add_styles
from warraq.common.formats.docx_table import add_poem, add_table
from warraq.common.formats.docx_text import WordText
from warraq.common.formats.flow import items_of
from warraq.common.formats.illustrations import Illustrations
from warraq.common.formats.tidy import clean

_A4, _MARGIN = (Mm(210), Mm(297)), Mm(20)
_STYLES = {"caption": "Caption", "header": "Header", "footer": "Footer", "verse": "Verse", "footnote": "Note"}
_DEEPEST_LIST, _LIST_INDENT = 2, Mm(6.35)
"""Word has styles for three depths."""
_NUMBERED = re.compile(r"([1-9][0-9]{0,2})\.")


def write(contents: Contents, out: BinaryIO) -> None:
    with Illustrations(contents) as illustrations:
        writer = _Writer(clean(contents.name), illustrations, contents.options.flow)
        for item in items_of(contents):
            writer.add(item)
    writer.file.save(out)


class _Writer:
    def __init__(self, title: str, illustrations: Illustrations, flows: bool) -> None:
        self.file = WordFile()
        self._document, self._text = self.file.document, WordText(self.file)
        self._illustrations, self._flows = illustrations, flows
        about = self._document.core_properties
        about.title, about.author, about.comments, about.language = title[:255], "", "", "ar"
        self._is_wide: bool | None = None
        self._width = 0
        self._last_number: dict[int, tuple[int, int]] = {}
        """For each depth, the last item's number and its list's id."""
        self._caption: Any = None
        """The paragraph just written, if it may be a table's caption."""
        add_styles(self._document)
        if flows:
            add_flow_styles(self._document)

    def add(self, item: Item) -> None:
        # A heading and a caption bring their own space.
        if not (self._flows and isinstance(item, Paragraph) and item.kind in ("heading", "caption")):
            self.file.end_table()
        self.file.set_aside()
        caption, self._caption = self._caption, None
        if isinstance(item, PageBreak):
            self._start_section(item.is_wide)
            return
        if self._flows:
            self._follow_orientation(item)
        if isinstance(item, Paragraph):
            self._add_paragraph(item)
        elif isinstance(item, Poem):
            add_poem(self._text, item, self._width)
        elif isinstance(item, Grid):
            if caption and self._flows:
                caption.paragraph_format.keep_with_next = True
            add_table(self._text, item, self._width)
        else:
            self._add_picture(item)

    def _follow_orientation(self, item: Paragraph | Poem | Grid | Picture) -> None:
        """Flowing text gets a new section only where the scan turns from tall pages to wide ones, or back."""
        if isinstance(item, Poem):
            content: Content = item.verses[0][0]
        else:
            content = item.cells[0].content if isinstance(item, Grid) else item.content
        starts = [inline.is_wide for inline in content if isinstance(inline, PageStart)]
        if self._is_wide is None or (starts and starts[-1] != self._is_wide):
            self._start_section(bool(starts and starts[-1]))

    def _start_section(self, is_wide: bool) -> None:
        is_first = self._is_wide is None
        section = self._document.sections[0] if is_first else self._document.add_section(WD_SECTION.NEW_PAGE)
        section.page_width, section.page_height = _A4[::-1] if is_wide else _A4
        section.orientation = int(is_wide)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = _MARGIN
        self._is_wide, self._width = is_wide, section.page_width - 2 * _MARGIN

    def _add_paragraph(self, item: Paragraph) -> None:
        depth = min(item.level, _DEEPEST_LIST)
        nested, number = f" {depth + 1}" * bool(depth), _NUMBERED.fullmatch(item.marker)
        if item.kind == "item":
            # A marker that Word cannot count, such as an Arabic letter or digit, stays in the text.
            style = ("List Bullet" if item.is_bullet else "List Number" if number else "List") + nested
        else:
            style = f"Heading {item.level}" if item.kind == "heading" else _STYLES.get(item.kind, "Normal")
        paragraph = self.file.add_paragraph(style)
        if number:
            list_id = self._list_for(int(number[1]), depth, style)
            paragraph._p.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = list_id
        if item.kind == "item" and item.level > depth and self._flows:
            paragraph.paragraph_format.left_indent = _LIST_INDENT * (item.level + 1)
        if item.is_centred:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        content = item.content if item.is_bullet or number else item.marked_content
        self._text.fill(paragraph, content, "ltr" if item.kind == "notice" else item.direction)
        self._caption = paragraph if item.kind == "caption" else None

    def _add_picture(self, picture: Picture) -> None:
        if jpeg := self._illustrations.jpeg(picture):
            paragraph = self.file.add_paragraph("Normal")
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
            paragraph.paragraph_format.keep_with_next = bool(picture.caption) or None
            self._text.fill(paragraph, picture.content, "ltr")
            width = round(min(picture.width, 1) * self._width)
            self.file.add_picture(paragraph.add_run(), jpeg, width, picture.labels)
        elif picture.labels_as_text.content:
            self._add_paragraph(picture.labels_as_text)
        if picture.caption:
            self._add_paragraph(picture.caption)
            self._caption = None

    def _list_for(self, number: int, depth: int, style: str) -> int:
        """The id of a list in which the item gets its printed number."""
        last, list_id = self._last_number.get(depth, (-1, 0))
        if number != last + 1:
            list_id = self.file.add_list(style, number)
        self._last_number[depth] = number, list_id
        return list_id
