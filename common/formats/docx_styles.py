"""The styles of a Word document."""

from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt

_FONT = "Arial"
_HEADING_SIZES = (20, 16, 14, 13, 12, 12)


def add_styles(document: Any) -> None:
    styles = document.styles
    for name in ("Verse", "Note", "Table Text"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    in_table = styles["Table Text"].paragraph_format
    styles["Verse"].paragraph_format.alignment = in_table.alignment = WD_ALIGN_PARAGRAPH.CENTER
    in_table.space_after = in_table.space_before = Pt(2)
    styles["Normal"].font.name, styles["Normal"].paragraph_format.space_after = _FONT, Pt(6)
    styles["Normal"].element.rPr.rFonts.set(qn("w:cs"), _FONT)
    for name, size in (("Normal", 12), ("Note", 10), ("Table Text", 11), ("Header", 10), ("Footer", 10)):
        set_size(styles[name].font, size)


def add_flow_styles(document: Any) -> None:
    """Those of footnotes, black headings in the text's font, and pages that count from the right."""
    styles = document.styles
    note = styles.add_style("footnote text", WD_STYLE_TYPE.PARAGRAPH, builtin=True)
    note.style_id, note.base_style, note.paragraph_format.space_after = (
        "FootnoteText",
        styles["Normal"],
        Pt(2),
    )
    set_size(note.font, 10)
    mark = styles.add_style("footnote reference", WD_STYLE_TYPE.CHARACTER, builtin=True)
    mark.style_id, mark.font.superscript = "FootnoteReference", True
    sizes = {f"Heading {level}": size for level, size in enumerate(_HEADING_SIZES, 1)} | {"Caption": 10}
    for name, size in sizes.items():
        style = styles[name]
        style.element.remove(style.element.rPr)
        style.font.bold = style.font.cs_bold = True
        style.paragraph_format.space_after = Pt(6)
        set_size(style.font, size)
    styles["Caption"].paragraph_format.space_before = Pt(6)
    section = document.sections[0]
    section._sectPr.insert_element_before(OxmlElement("w:bidi"), "w:docGrid")
    foot = section.footer.paragraphs[0]
    foot.alignment = WD_ALIGN_PARAGRAPH.CENTER
    foot._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))


def set_size(font: Any, points: int) -> None:
    """Arabic has a size of its own."""
    font.size = Pt(points)
    font.element.rPr.sz.addnext(OxmlElement("w:szCs", {qn("w:val"): str(2 * points)}))
