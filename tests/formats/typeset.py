"""Typeset PDFs: real glyphs of an embedded font, with a map to Unicode that a test may spoil."""

import io
import unicodedata

import pikepdf
from fontTools.ttLib import TTFont
from pikepdf import Dictionary, Name

from ops.specimens import font_of
from warraq.common.formats.pdf.font import unicode_map
from warraq.common.order import to_print_order

WIDTH, HEIGHT, SIZE = 420, 260, 13
_FORMS = {
    (kind.strip("<>"), "".join(chr(int(part, 16)) for part in parts)): chr(code)
    for code in range(0xFE80, 0xFEFD)
    for kind, *parts in [unicodedata.decomposition(chr(code)).split()]
}


def shaped(text):
    """In presentation forms, from the left."""
    letters, forms = [], []
    for char in to_print_order(text):
        if letters and ("isolated", letters[-1] + char) in _FORMS:
            letters[-1] += char
        else:
            letters.append(char)
    for before, letter, after in zip([" ", *letters], letters, [*letters[1:], " "], strict=False):
        joined = ("initial", before) in _FORMS and ("final", letter) in _FORMS
        joining = ("initial", letter) in _FORMS and ("final", after) in _FORMS
        forms.append(
            _FORMS.get(((("isolated", "initial"), ("final", "medial"))[joined][joining], letter), letter)
        )
    return "".join(reversed(forms))


class Typeset:
    def __init__(self, mapped=lambda char: unicodedata.normalize("NFKC", char)[::-1]):
        self.pdf, self._mapped, self._used = pikepdf.new(), mapped, {}
        self._file = font_of("DejaVu Sans")
        self._face = TTFont(self._file)
        self._font = self.pdf.make_indirect(Dictionary())
        self.resources = Dictionary(Font=Dictionary(F=self._font))

    def content(self, lines, top=HEIGHT - 30, right=WIDTH - 30, mode=0):
        shown = []
        for row, text in enumerate(lines):
            names = {char: self._face.getBestCmap()[ord(char)] for char in shaped(text)}
            self._used |= {self._face.getGlyphID(name): char for char, name in names.items()}
            width = sum(self._face["hmtx"][names[char]][0] for char in shaped(text)) * SIZE / 2048
            codes = "".join(f"{self._face.getGlyphID(names[char]):04x}" for char in shaped(text))
            shown.append(f"BT {mode} Tr /F {SIZE} Tf {right - width:.2f} {top - 26 * row} Td <{codes}> Tj ET")
        return "\n".join(shown).encode()

    def page(self, lines, **placing):
        page = self.pdf.add_blank_page(page_size=(WIDTH, HEIGHT))
        page.Resources, page.Contents = self.resources, self.pdf.make_stream(self.content(lines, **placing))
        page.Annots = pikepdf.Array()
        return page

    def image(self, grey):
        size = {"Width": grey.width, "Height": grey.height}
        return self.pdf.make_stream(
            grey.tobytes(), Subtype=Name.Image, ColorSpace=Name.DeviceGray, BitsPerComponent=8, **size
        )

    def annotate(self, page, bottom, shown=None, **entries):
        annotation = Dictionary(
            Type=Name.Annot, Rect=[30, bottom, WIDTH - 30, bottom + 24], **{"F": 4, **entries}
        )
        if shown:
            look = self.pdf.make_stream(
                self.content([shown], 8, WIDTH - 60),
                Subtype=Name.Form,
                BBox=[0, 0, WIDTH - 60, 24],
                Resources=self.resources,
            )
            annotation.AP = Dictionary(N=look)
        page.Annots.append(annotation := self.pdf.make_indirect(annotation))
        if entries["Subtype"] == Name.Widget:
            self.pdf.Root.AcroForm = Dictionary(Fields=[a for a in page.Annots if a.Subtype == Name.Widget])
        return annotation

    def bytes(self):
        name, order = Name.DejaVuSans, self._face.getGlyphOrder()
        metrics = {
            "Flags": 4,
            "FontBBox": [-1021, -463, 1793, 1232],
            "ItalicAngle": 0,
            "Ascent": 928,
            "Descent": -236,
        }
        descriptor = Dictionary(
            Type=Name.FontDescriptor,
            FontName=name,
            FontFile2=self.pdf.make_stream(self._file.read_bytes()),
            **metrics,
        )
        descendant = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=name,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            FontDescriptor=descriptor,
            CIDToGIDMap=Name.Identity,
            W=[part for code in self._used for part in (code, [self._face["hmtx"][order[code]][0] / 2.048])],
        )
        font = self._font
        font.Type, font.Subtype, font.BaseFont, font.Encoding = (
            Name.Font,
            Name.Type0,
            name,
            Name("/Identity-H"),
        )
        font.DescendantFonts = [descendant]
        font.ToUnicode = self.pdf.make_stream(
            unicode_map({code.to_bytes(2): self._mapped(char) for code, char in self._used.items()})
        )
        self.pdf.save(file := io.BytesIO())
        return file.getvalue()
