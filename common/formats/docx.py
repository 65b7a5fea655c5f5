"""A Word document that can be edited: real styles, lists and tables, running as the scan's text does."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

from docx.enum.section import WD_SECTION
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt
from docx.table import _Cell

from warraq.common.bidi import LEFT_TO_RIGHT_MARK, Direction
from warraq.common.document import Block, Cell, Page, Word
from warraq.common.formats.contents import Contents
from warraq.common.formats.docx_file import WordFile
from warraq.common.formats.flow import Paragraph, flow
from warraq.common.formats.illustrations import illustrated_pages, width_share
from warraq.common.formats.tidy import clean
from warraq.common.order import left_to_right_stretches, letter_counts, typed_direction

_A4, _MARGIN = (Mm(210), Mm(297)), Mm(20)
_FONT = "Arial"
_CELL_MARGINS, _LETTER_WIDTH, _LONGEST_UNBROKEN = Mm(4.5), Mm(2), 12
_STYLES = {"caption": "Caption", "header": "Header", "footer": "Footer", "verse": "Verse", "footnote": "Note"}
_DEEPEST_LIST = 2
_HEADER_FILL = "E7E6E6"
_WIDE_TABLE = 7
"""Columns. A table with more is set in smaller type."""
_MOST_COLUMNS, _PART_COLUMNS = 63, 12
"""Word refuses a file with a wider table. That is cut into parts, narrow enough to be read on the page."""
_NUMBERED = re.compile(r"([1-9][0-9]{0,2})\.")
# The schema fixes the order of properties, so a new one goes before these.
_AFTER_BIDI = ("w:spacing", "w:ind", "w:contextualSpacing", "w:jc", "w:outlineLvl", "w:rPr", "w:sectPr")

_Cells = list[tuple[Cell, list[Word]]]


def write(contents: Contents, out: BinaryIO) -> None:
    writer = _Writer(clean(contents.name))
    for index, (page, pictures) in enumerate(illustrated_pages(contents)):
        writer.start_page(page, is_first=not index)
        for item in flow(page):
            if isinstance(item, Paragraph):
                writer.add_paragraph(item)
            elif item.table:
                for cells in _parts_across(item):
                    writer.add_table(cells, item.table.direction, page)
            elif item.box in pictures:
                writer.add_picture(pictures[item.box], width_share(item.box, page))
    writer.file.save(out)


class _Writer:
    def __init__(self, title: str) -> None:
        self.file = WordFile()
        self.document = self.file.document
        about = self.document.core_properties
        about.title, about.author, about.comments, about.language = title[:255], "", "", "ar"
        self._width = 0
        self._last_number: dict[int, tuple[int, int]] = {}
        """For each depth, the last item's number and its list's id."""
        styles = self.document.styles
        for name in ("Verse", "Note", "Table Text"):
            styles.add_style(name, 1).base_style = styles["Normal"]
        styles["Verse"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
        styles["Table Text"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
        styles["Table Text"].paragraph_format.space_after = styles[
            "Table Text"
        ].paragraph_format.space_before = Pt(2)
        styles["Normal"].font.name, styles["Normal"].paragraph_format.space_after = _FONT, Pt(6)
        styles["Normal"].element.rPr.rFonts.set(qn("w:cs"), _FONT)
        for name, size in (("Normal", 12), ("Note", 10), ("Table Text", 11), ("Header", 10), ("Footer", 10)):
            _set_size(styles[name].font, size)

    def start_page(self, page: Page, is_first: bool) -> None:
        self.file.set_aside()
        section = self.document.sections[0] if is_first else self.document.add_section(WD_SECTION.NEW_PAGE)
        is_wide = (page.width > page.height) != bool(page.rotation % 180)
        section.page_width, section.page_height = _A4[::-1] if is_wide else _A4
        section.orientation = int(is_wide)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = _MARGIN
        self._width = section.page_width - 2 * _MARGIN
        if page.error is not None:
            self.document.add_paragraph(f"Page {page.number} could not be read: {page.error}")

    def add_paragraph(self, item: Paragraph) -> None:
        depth = min(item.level, _DEEPEST_LIST)
        nested, number = f" {depth + 1}" * bool(depth), _NUMBERED.fullmatch(item.marker)
        if item.kind == "item":
            # A marker that Word cannot count, such as an Arabic letter or digit, stays in the text.
            style = ("List Bullet" if item.is_bullet else "List Number" if number else "List") + nested
        else:
            style = f"Heading {item.level}" if item.kind == "heading" else _STYLES.get(item.kind, "Normal")
        paragraph = self.document.add_paragraph(style=style)
        if number:
            paragraph._p.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = self._list_for(
                int(number[1]), depth, style
            )
        _fill(paragraph, item.text if item.is_bullet or number else item.marked_text, item.direction)

    def add_picture(self, jpeg: bytes, share: float) -> None:
        paragraph = self.document.add_paragraph()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        self.file.add_picture(paragraph.add_run(), jpeg, round(min(share, 1) * self._width))

    def add_table(self, cells: _Cells, direction: Direction, page: Page) -> None:
        columns = max(cell.column + cell.column_span for cell, _ in cells)
        made = self.document.add_table(
            max(cell.row + cell.row_span for cell, _ in cells), columns, "Table Grid"
        )
        made.autofit, made.table_direction = False, direction == "rtl"
        widths = [round(share * self._width) for share in _column_shares(cells, columns, page, self._width)]
        for column, width in zip(made.columns, widths, strict=True):
            column.width = width
        # Through its elements, because python-docx searches the whole table for each cell.
        rows = made._tbl.tr_lst
        places = [row.tc_lst for row in rows]
        for cell, words in cells:
            for row in range(cell.row, cell.row + cell.row_span):
                first, *merged = places[row][cell.column : cell.column + cell.column_span]
                for other in merged:
                    rows[row].remove(other)
                first.width, first.grid_span = (
                    sum(widths[cell.column :][: cell.column_span]),
                    cell.column_span,
                )
                if cell.row_span > 1:
                    first.vMerge = "restart" if row == cell.row else "continue"
            own = _Cell(places[cell.row][cell.column], made)
            if cell.is_header:
                own._tc.get_or_add_tcPr().append(
                    OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:fill"): _HEADER_FILL})
                )
                if rows[cell.row].trPr is None:
                    rows[cell.row].get_or_add_trPr().append(OxmlElement("w:tblHeader"))
            own._tc.get_or_add_tcPr().append(OxmlElement("w:vAlign", {qn("w:val"): "center"}))
            paragraph, text = own.paragraphs[0], " ".join(word.text for word in words)
            paragraph._p.style = "TableText"
            _fill(paragraph, text, typed_direction(text))
            for run in paragraph.runs:
                run.font.bold = run.font.cs_bold = cell.is_header or None
                if columns > _WIDE_TABLE:
                    _set_size(run.font, 8)
        self.document.add_paragraph()  # Two tables with nothing between them would become one.

    def _list_for(self, number: int, depth: int, style: str) -> int:
        """The id of a list in which the item gets its printed number."""
        last, list_id = self._last_number.get(depth, (-1, 0))
        if number != last + 1:
            list_id = self.file.add_list(style, number)
        self._last_number[depth] = number, list_id
        return list_id


def _fill(paragraph: Any, text: str, direction: Direction) -> None:
    """Word orders text by its runs' directions, so each stretch is a run."""
    if direction == "rtl":
        paragraph._p.get_or_add_pPr().insert_element_before(OxmlElement("w:bidi"), *_AFTER_BIDI)
    stretches = (
        left_to_right_stretches(text) if direction == "rtl" or letter_counts(text)[0] else [(text, True)]
    )
    for part, is_left_to_right in stretches:
        # The groups of a number keep their order only after a strong left-to-right character.
        is_grouped = is_left_to_right and direction == "rtl" and " " in part and not letter_counts(part)[1]
        run = paragraph.add_run(
            LEFT_TO_RIGHT_MARK.join(["", *re.split("(?<= )", part)]) if is_grouped else part
        )
        run.font.rtl = not is_left_to_right or None


def _set_size(font: Any, points: int) -> None:
    """Arabic has a size of its own."""
    font.size = Pt(points)
    font.element.rPr.sz.addnext(OxmlElement("w:szCs", {qn("w:val"): str(2 * points)}))


def _parts_across(block: Block) -> Iterator[_Cells]:
    """The table, or its parts if Word cannot hold it. A merged cell's text stays in its first part."""
    assert block.table
    cells, columns = block.cells(), block.table.columns
    count = 1 if columns <= _MOST_COLUMNS else -(-columns // _PART_COLUMNS)
    for start, end in itertools.pairwise(columns * index // count for index in range(count + 1)):
        part = []
        for cell, words in cells:
            first, last = max(cell.column, start), min(cell.column + cell.column_span, end)
            if first < last:
                clipped = replace(cell, column=first - start, column_span=last - first)
                part.append((clipped, words if first == cell.column else []))
        if part:
            yield part


def _column_shares(cells: _Cells, columns: int, page: Page, room: int) -> list[float]:
    """As in the scan, but wide enough that no word breaks."""
    widths = [0.0] * columns
    for cell, _ in sorted(cells, key=lambda entry: -entry[0].column_span):
        share = max(width_share(cell.box, page), 1e-3) / cell.column_span
        widths[cell.column : cell.column + cell.column_span] = [share] * cell.column_span
    widths = [width / sum(widths) for width in widths]
    for cell, words in cells:
        if cell.column_span == 1:
            letters = min(max((len(word.text) for word in words), default=0), _LONGEST_UNBROKEN)
            widths[cell.column] = max(widths[cell.column], (_CELL_MARGINS + letters * _LETTER_WIDTH) / room)
    return [width / sum(widths) for width in widths]
