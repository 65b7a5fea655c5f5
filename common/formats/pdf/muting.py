"""Make a page's visible text give nothing to a search or a copy, while it looks as it did.

Viewers get text from a font's ToUnicode map and from ActualText. So the page gets copies of its fonts that
map every code to a space, and loses its ActualText. Other pages keep the fonts and forms that they share.
"""

import warnings
import zlib
from collections.abc import Iterator

import pikepdf
from pikepdf import Dictionary, Name

from warraq.common.formats.pdf.font import unicode_map

_DEEPEST_FORM = 30
_PROGRAMS = ("/FontFile", "/FontFile2", "/FontFile3")


class Muter:
    def __init__(self, pdf: pikepdf.Pdf) -> None:
        self._pdf, self._codes = pdf, set[bytes]()
        self._maps = {width: pdf.make_stream(b"") for width in (1, 2)}
        self._copies: dict[tuple[int, int], pikepdf.Object] = {}

    def mute_page(self, sheet: pikepdf.Page) -> None:
        if (content := self._without_actual_text(sheet.obj)) is not None:
            sheet.obj.Contents = self._pdf.make_stream(zlib.compress(content), Filter=Name.FlateDecode)
        self._mute_resources(sheet.obj, 0)

    def mute_annotations(self, sheet: pikepdf.Page) -> None:
        """Some viewers search what fields and notes show, and some do not. Our layer serves both."""
        annotations = sheet.obj.get("/Annots")
        for annotation in annotations if isinstance(annotations, pikepdf.Array) else ():
            looks = annotation.get("/AP") if isinstance(annotation, Dictionary) else None
            if isinstance(looks, Dictionary) and isinstance(looks.get("/N"), pikepdf.Stream):
                annotation.AP = _copied(looks)
                annotation.AP.N = self._muted_form(looks.N, 0)

    def finish(self) -> None:
        for width, codes in ((1, [bytes([code]) for code in range(256)]), (2, sorted(self._codes))):
            self._maps[width].write(
                zlib.compress(unicode_map(dict.fromkeys(codes, " "), width)), filter=Name.FlateDecode
            )

    def _mute_resources(self, holder: pikepdf.Object, depth: int) -> None:
        if not isinstance(shared := holder.get("/Resources"), Dictionary):
            return
        holder.Resources = resources = _copied(shared)
        for kind in ("/Font", "/XObject", "/Properties"):
            if isinstance(entries := resources.get(kind), Dictionary):
                resources[kind] = Dictionary(
                    {
                        name: self._muted(kind, entry, depth)
                        for name, entry in entries.items()
                        if entry is not None
                    }
                )

    def _muted(self, kind: str, entry: pikepdf.Object, depth: int) -> pikepdf.Object:
        if kind == "/XObject":
            is_form = isinstance(entry, pikepdf.Stream) and entry.get("/Subtype") == Name.Form
            return self._muted_form(entry, depth + 1) if is_form and depth < _DEEPEST_FORM else entry
        if not isinstance(entry, Dictionary):
            return entry
        if kind == "/Properties":
            return _copied(entry, "/ActualText") if "/ActualText" in entry else entry
        is_composite = entry.get("/Subtype") == Name.Type0
        # Without its own glyphs, a composite font is drawn by way of its map.
        if is_composite and not _is_embedded(entry):
            return entry
        if not entry.is_indirect or entry.objgen not in self._copies:
            self._copies[entry.objgen] = copy = self._pdf.make_indirect(_copied(entry))
            copy.ToUnicode = self._maps[1 + is_composite]
        return self._copies[entry.objgen]

    def _muted_form(self, form: pikepdf.Object, depth: int) -> pikepdf.Object:
        if form.objgen not in self._copies:
            content = self._without_actual_text(form)
            entries = _copied(form.stream_dict, "/Length")
            if content is None:
                copy = self._pdf.make_stream(form.read_raw_bytes(), entries)
            else:
                copy = self._pdf.make_stream(b"", entries)
                copy.write(zlib.compress(content), filter=Name.FlateDecode)
            self._copies[form.objgen] = copy
            self._mute_resources(copy, depth)
        return self._copies[form.objgen]

    def _without_actual_text(self, holder: pikepdf.Object) -> bytes | None:
        """The new content, if it needs any. The codes that it shows are noted."""
        instructions = parsed(holder)
        changed = False
        for index, instruction in enumerate(instructions):
            for string in _strings(instruction.operands):
                self._codes.update(string[at : at + 2] for at in range(0, len(string) - 1, 2))
            rest = list(instruction.operands)[1:]
            if (
                instruction.operator.unparse() == b"BDC"
                and rest
                and isinstance(rest[0], Dictionary)
                and "/ActualText" in rest[0]
            ):
                operands = [instruction.operands[0], _copied(rest[0], "/ActualText")]
                instructions[index], changed = (
                    pikepdf.ContentStreamInstruction(operands, instruction.operator),
                    True,
                )
        return pikepdf.unparse_content_stream(instructions) if changed else None


def parsed(
    holder: pikepdf.Object,
) -> list[pikepdf.ContentStreamInstruction | pikepdf.ContentStreamInlineImage]:
    """Nothing for content that cannot be parsed, since it could not be written back as it was."""
    with warnings.catch_warnings(record=True) as faults:
        warnings.simplefilter("always")
        try:
            instructions = pikepdf.parse_content_stream(holder)
        except (pikepdf.PdfError, TypeError):
            return []
    return [] if faults else instructions


def _strings(operands: object) -> Iterator[bytes]:
    for operand in operands:  # type: ignore[attr-defined]
        if isinstance(operand, pikepdf.String):
            yield bytes(operand)
        elif isinstance(operand, pikepdf.Array):
            yield from (bytes(item) for item in operand if isinstance(item, pikepdf.String))


def _copied(entries: pikepdf.Object, without: str = "") -> Dictionary:
    return Dictionary(
        {name: value for name, value in entries.items() if name != without and value is not None}
    )


def _is_embedded(font: pikepdf.Object) -> bool:
    descendants = font.get("/DescendantFonts")
    first = descendants[0] if isinstance(descendants, pikepdf.Array) and len(descendants) else None
    descriptor = first.get("/FontDescriptor") if isinstance(first, Dictionary) else None
    return isinstance(descriptor, Dictionary) and any(key in descriptor for key in _PROGRAMS)
