"""A font without ink, in which every character comes in every width.

Stretching words with the text matrix would make each a separate object, and viewers reorder those. With a
code for each pair of character and width, one string spans a whole line and still fits every word's box.
"""

import io
import struct
import zlib
from dataclasses import dataclass, field

import pikepdf
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pikepdf import Dictionary, Name

EM = 1000
ASCENT, DESCENT = 500, -500
STEP = 20
"""Widths are multiples of this."""
WIDEST = 3000
CODES_FOR_A_LINE = 30_000
"""A font has 65,535 codes. A new one is begun while this many are still free."""

_NAME = "WarraqInvisible"


@dataclass
class Font:
    name: str
    dictionary: pikepdf.Object
    codes: dict[tuple[str, int], int] = field(default_factory=dict)

    def code(self, char: str, width: int) -> str:
        return f"{self.codes.setdefault((char, width), len(self.codes) + 1):04x}"


class Fonts:
    """The fonts of one PDF; all but the very longest documents need only one."""

    def __init__(self, pdf: pikepdf.Pdf) -> None:
        self._pdf = pdf
        self._fonts: list[Font] = []

    def for_next_line(self) -> Font:
        if not self._fonts or len(self._fonts[-1].codes) > 0xFFFF - CODES_FOR_A_LINE:
            self._fonts.append(Font(f"/F{len(self._fonts)}", self._pdf.make_indirect(Dictionary())))
        return self._fonts[-1]

    def resources(self) -> Dictionary:
        return Dictionary(Font=Dictionary({font.name: font.dictionary for font in self._fonts}))

    def embed(self) -> None:
        for font in self._fonts:
            # PDFium measures a leap against the font's last space, or if that has no width, the next glyph.
            font.code(" ", 0)
            widths = sorted({width for _, width in font.codes})
            glyphs = {width: index for index, width in enumerate(widths, 1)}
            program = _program(widths)
            descriptor = Dictionary(
                Type=Name.FontDescriptor,
                FontName=Name(f"/{_NAME}"),
                Flags=4,
                FontBBox=[0, DESCENT, widths[-1], ASCENT],
                ItalicAngle=0,
                Ascent=ASCENT,
                Descent=DESCENT,
                CapHeight=ASCENT,
                StemV=80,
                FontFile2=self._stream(program, Length1=len(program)),
            )
            glyph_of_code = [0, *(glyphs[width] for _, width in font.codes)]
            descendant = Dictionary(
                Type=Name.Font,
                Subtype=Name.CIDFontType2,
                BaseFont=descriptor.FontName,
                CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
                FontDescriptor=self._pdf.make_indirect(descriptor),
                W=[1, [width for _, width in font.codes]],
                CIDToGIDMap=self._stream(struct.pack(f">{len(glyph_of_code)}H", *glyph_of_code)),
            )
            made = font.dictionary
            made.Type, made.Subtype, made.Encoding = Name.Font, Name.Type0, Name("/Identity-H")
            made.BaseFont = descriptor.FontName
            made.DescendantFonts = [self._pdf.make_indirect(descendant)]
            made.ToUnicode = self._stream(
                unicode_map({code.to_bytes(2): char for (char, _), code in font.codes.items()})
            )

    def _stream(self, data: bytes, **entries: int) -> pikepdf.Stream:
        return self._pdf.make_stream(zlib.compress(data), Filter=Name.FlateDecode, **entries)


def _program(widths: list[int]) -> bytes:
    advances = {".notdef": 0} | {f"w{width}": width for width in widths}
    outlines = {}
    for name, width in advances.items():
        pen = TTGlyphPen(None)
        if width:
            # A diagonal with no area: PDFium takes a character's box from its outline, and some viewers
            # paint the glyphs of a selection.
            pen.moveTo((0, DESCENT))
            pen.lineTo((width, ASCENT))
            pen.closePath()
        outlines[name] = pen.glyph()
    builder = FontBuilder(EM)
    builder.updateHead(created=3_786_912_000, modified=3_786_912_000)  # Fixed, so that output is repeatable.
    builder.setupGlyphOrder(list(advances))
    builder.setupCharacterMap({})
    builder.setupGlyf(outlines)
    builder.setupHorizontalMetrics({name: (width, 0) for name, width in advances.items()})
    builder.setupHorizontalHeader(ascent=ASCENT, descent=DESCENT)
    builder.setupNameTable({"familyName": _NAME, "styleName": "Regular", "psName": _NAME})
    builder.setupPost(keepGlyphNames=False)
    out = io.BytesIO()
    builder.save(out)
    return out.getvalue()


def unicode_map(characters: dict[bytes, str], code_bytes: int = 2) -> bytes:
    pairs = [f"<{code.hex()}> <{char.encode('utf-16-be').hex()}>" for code, char in characters.items()]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        f"1 begincodespacerange <{'00' * code_bytes}> <{'ff' * code_bytes}> endcodespacerange",
    ]
    for start in range(0, len(pairs), 100):
        group = pairs[start : start + 100]
        lines += [f"{len(group)} beginbfchar", *group, "endbfchar"]
    lines.append("endcmap CMapName currentdict /CMap defineresource pop end end")
    return "\n".join(lines).encode()
