"""A Word file that takes no longer to add to as it grows.

python-docx searches all that a document holds for each new paragraph, table, list and picture. So it is shown
one item at a time, and lists, pictures, footnotes and comments are numbered here.
"""

import io
import zipfile
from typing import Any, BinaryIO

import docx
from docx.image.image import Image
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.oxml import CT_Relationship, parse_xml, serialize_part_xml
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.numbering import CT_Num
from docx.oxml.shape import CT_Inline
from docx.shared import Emu

_RELATIONSHIPS = "word/_rels/document.xml.rels"
_FIRST_COMMENT = 1_000_000
"""LibreOffice mixes up the footnotes if a comment has the id of one."""
_SEPARATORS = {"-1": "separator", "0": "continuationSeparator"}
"""Word keeps the rules above the notes as footnotes too, with these ids."""


class WordFile:
    def __init__(self) -> None:
        self.document: Any = docx.Document()
        self._finished = OxmlElement("w:body")
        self._pictures: dict[bytes, str] = {}
        """The name of each, which also serves as its id."""
        self._drawings = 0
        self._numbering = self.document.part.numbering_part.element
        self._last_list: int = max(own.numId for own in self._numbering.num_lst)
        self._list_kinds = {own.numId: own.abstractNumId.val for own in self._numbering.num_lst}
        self._style_ids = {style.name: style.style_id for style in self.document.styles}
        self._footnotes: list[Any] = []
        self._comments: list[Any] = []

    def set_aside(self) -> None:
        """Take all that is written so far out of python-docx's sight. The last element sets up the page."""
        self._finished.extend(self.document.element.body[:-1])

    def add_paragraph(self, style: str) -> Any:
        paragraph = self.document.add_paragraph()
        if style != "Normal":
            paragraph._p.style = self._style_ids.get(style, style)
        return paragraph

    def end_table(self) -> None:
        """Leave a line after a table, if that was written last. Two with nothing between would become one."""
        last = self.document.element.body[-2:-1]
        if last and last[0].tag == qn("w:tbl"):
            self.document.add_paragraph()

    def add_footnote(self) -> Any:
        """An element for its paragraphs, with its id."""
        self._footnotes.append(OxmlElement("w:footnote", {qn("w:id"): str(len(self._footnotes) + 1)}))
        return self._footnotes[-1]

    def add_comment(self) -> Any:
        """An element for its paragraphs, with its id."""
        about = {qn("w:id"): str(_FIRST_COMMENT + len(self._comments)), qn("w:author"): "Warraq"}
        self._comments.append(OxmlElement("w:comment", about))
        return self._comments[-1]

    def add_picture(self, run: Any, jpeg: bytes, width: int, description: str) -> None:
        name = self._pictures.setdefault(jpeg, f"image{len(self._pictures) + 1}")
        self._drawings += 1
        size = Image.from_blob(jpeg).scaled_dimensions(Emu(width))
        drawing = CT_Inline.new_pic_inline(self._drawings, name, f"{name}.jpeg", *size)
        if description:
            drawing.docPr.set("descr", description)
        run._r.add_drawing(drawing)

    def add_list(self, style: str, start: int) -> int:
        """The id of a new list that looks like the style's own."""
        self._last_list += 1
        usual = self.document.styles[style].element.pPr.numPr.numId.val
        restarted: Any = CT_Num.new(self._last_list, self._list_kinds[usual])  # type: ignore[no-untyped-call]
        restarted.add_lvlOverride(0).add_startOverride(start)
        self._numbering.append(restarted)
        return self._last_list

    def save(self, out: BinaryIO) -> None:
        self.end_table()
        self.document.element.body[:0] = list(self._finished)
        if self._footnotes:
            notes = self._separators() + self._footnotes
            self._add_part("footnotes", notes, CONTENT_TYPE.WML_FOOTNOTES, RELATIONSHIP_TYPE.FOOTNOTES)
        if self._comments:
            self._add_part("comments", self._comments, CONTENT_TYPE.WML_COMMENTS, RELATIONSHIP_TYPE.COMMENTS)
        self.document.save(dated := io.BytesIO())
        with zipfile.ZipFile(dated) as parts, zipfile.ZipFile(out, "w") as undated:
            for name in parts.namelist():
                part = self._with_pictures(parts.read(name)) if name == _RELATIONSHIPS else parts.read(name)
                undated.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
            # The template declares the type of .jpeg files, for its thumbnail.
            for jpeg, name in self._pictures.items():
                undated.writestr(zipfile.ZipInfo(f"word/media/{name}.jpeg"), jpeg, zipfile.ZIP_DEFLATED)

    def _add_part(self, name: str, elements: list[Any], content_type: str, relationship: str) -> None:
        root, main = OxmlElement(f"w:{name}"), self.document.part
        root.extend(elements)
        part = Part(PackURI(f"/word/{name}.xml"), content_type, serialize_part_xml(root), main.package)
        main.relate_to(part, relationship)

    def _separators(self) -> list[Any]:
        """They start at the right, and the settings have to name them."""
        named, notes = OxmlElement("w:footnotePr"), []
        for number, kind in _SEPARATORS.items():
            named.append(OxmlElement("w:footnote", {qn("w:id"): number}))
            paragraph: Any = OxmlElement("w:p")
            paragraph.get_or_add_pPr().append(OxmlElement("w:bidi"))
            paragraph.add_r().append(OxmlElement(f"w:{kind}"))
            notes.append(OxmlElement("w:footnote", {qn("w:type"): kind, qn("w:id"): number}))
            notes[-1].append(paragraph)
        self.document.settings.element.find(qn("w:compat")).addprevious(named)
        return notes

    def _with_pictures(self, part: bytes) -> bytes:
        relationships = parse_xml(part)  # type: ignore[arg-type]  # It takes bytes too.
        for name in self._pictures.values():
            relationships.append(CT_Relationship.new(name, RELATIONSHIP_TYPE.IMAGE, f"media/{name}.jpeg"))
        return serialize_part_xml(relationships)
