"""A Word file that takes no longer to add to as it grows.

python-docx searches all that a document holds for each new paragraph, table, list and picture. So it is shown
one page at a time, and lists and pictures are numbered here.
"""

import io
import zipfile
from typing import Any, BinaryIO

import docx
from docx.image.image import Image
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.oxml import CT_Relationship, parse_xml, serialize_part_xml
from docx.oxml import OxmlElement
from docx.oxml.numbering import CT_Num
from docx.oxml.shape import CT_Inline
from docx.shared import Emu

_RELATIONSHIPS = "word/_rels/document.xml.rels"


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

    def set_aside(self) -> None:
        """Take all that is written so far out of python-docx's sight. The last element sets up the page."""
        self._finished.extend(self.document.element.body[:-1])

    def add_picture(self, run: Any, jpeg: bytes, width: int) -> None:
        name = self._pictures.setdefault(jpeg, f"image{len(self._pictures) + 1}")
        self._drawings += 1
        size = Image.from_blob(jpeg).scaled_dimensions(Emu(width))
        run._r.add_drawing(CT_Inline.new_pic_inline(self._drawings, name, f"{name}.jpeg", *size))

    def add_list(self, style: str, start: int) -> int:
        """The id of a new list that looks like the style's own."""
        self._last_list += 1
        usual = self.document.styles[style].element.pPr.numPr.numId.val
        restarted: Any = CT_Num.new(self._last_list, self._list_kinds[usual])  # type: ignore[no-untyped-call]
        restarted.add_lvlOverride(0).add_startOverride(start)
        self._numbering.append(restarted)
        return self._last_list

    def save(self, out: BinaryIO) -> None:
        self.document.element.body[:0] = list(self._finished)
        self.document.save(dated := io.BytesIO())
        with zipfile.ZipFile(dated) as parts, zipfile.ZipFile(out, "w") as undated:
            for name in parts.namelist():
                part = self._with_pictures(parts.read(name)) if name == _RELATIONSHIPS else parts.read(name)
                undated.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
            # The template declares the type of .jpeg files, for its thumbnail.
            for jpeg, name in self._pictures.items():
                undated.writestr(zipfile.ZipInfo(f"word/media/{name}.jpeg"), jpeg, zipfile.ZIP_DEFLATED)

    def _with_pictures(self, part: bytes) -> bytes:
        relationships = parse_xml(part)  # type: ignore[arg-type]  # It takes bytes too.
        for name in self._pictures.values():
            relationships.append(CT_Relationship.new(name, RELATIONSHIP_TYPE.IMAGE, f"media/{name}.jpeg"))
        return serialize_part_xml(relationships)
