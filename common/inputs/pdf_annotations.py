"""What a viewer shows of a page's fields and annotations.

Their appearances are drawn on a clear sheet, which is laid over the page. PDFium's own flattening rewrites
the page, and loses the size and the resources that it inherits.
"""

import io
import re
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import pikepdf
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from pikepdf import Dictionary, Matrix, Name, Stream

from warraq.common.inputs.pdf_fields import Undrawn, value_of
from warraq.common.inputs.pdf_objects import (
    content_of,
    dictionaries,
    entry,
    inherited,
    is_number,
    listed,
    rectangle,
    used_resources,
)

_NEVER_SHOWN = raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW
_WITHOUT_TEXT = (Name.Link, Name.Popup)
_SHOWS_TEXT = re.compile(rb"[^(<\[\s]\s*[)>][\s\d.\]-]*(?:T[jJ]|['\"])|\sDo\b")
_FORM_KEYS = ("/BBox", "/Matrix", "/Group", "/OC")


class Annotations:
    """Those of one PDF, which is changed in memory."""

    def __init__(self, pdf: pikepdf.Pdf) -> None:
        self._pdf, self.pages = pdf, [page.obj for page in pdf.pages]
        self._form = entry(pdf.Root, "/AcroForm")
        self._hidden_layers = _mark_hidden_layers(entry(pdf.Root, "/OCProperties"))

    def lay_over(self, page: Any, index: int) -> list[Undrawn]:
        """Add the appearances to PDFium's page, and give the text of those annotations that have none."""
        sheet, undrawn = self.pages[index], []
        forms, drawing = Dictionary(), list[bytes]()
        for annotation, rect in self._shown(sheet):
            look, value = _appearance(annotation), value_of(annotation)
            if value.strip() and (look is None or self._is_left_to_viewer(annotation, look)):
                undrawn.append((rect, value))
            if look is not None and (placing := _placing(look, rect)) is not None:
                if _flags(annotation) & raw.FPDF_ANNOT_FLAG_NOROTATE:
                    about_corner = Matrix().translated(rect.llx, rect.ury).rotated(page.get_rotation())
                    placing @= about_corner.translated(-rect.llx, -rect.ury)
                forms[name := f"/A{len(drawing)}"] = self._self_contained(look, annotation, sheet)
                drawing.append(b"q %s cm %s Do Q" % (placing.encode(), name.encode()))
        if drawing:
            _insert(self._overlay(forms, b"\n".join(drawing), page.get_bbox()), page)
        return undrawn

    def _shown(self, sheet: pikepdf.Object) -> Iterator[tuple[Dictionary, pikepdf.Rectangle]]:
        for annotation in dictionaries(sheet.get("/Annots")):
            rect, layer = rectangle(annotation.get("/Rect")), annotation.get("/OC")
            is_hidden = _flags(annotation) & _NEVER_SHOWN or (
                isinstance(layer, Dictionary) and layer.objgen in self._hidden_layers
            )
            if rect is not None and not is_hidden and annotation.get("/Subtype") not in _WITHOUT_TEXT:
                yield annotation, rect

    def _is_left_to_viewer(self, annotation: Dictionary, look: Stream) -> bool:
        """A program that fills in a form may leave the empty field's appearance, and ask for a new one."""
        is_asked = entry(self._form, "/NeedAppearances") is True and annotation.get("/Subtype") == Name.Widget
        return is_asked and not _SHOWS_TEXT.search(content_of(look))

    def _self_contained(self, look: Stream, annotation: Dictionary, sheet: pikepdf.Object) -> Stream:
        """What an appearance lacks, viewers take from the form's resources or the page's."""
        content, resources = content_of(look), Dictionary()
        for offered in (inherited(sheet, "/Resources"), entry(self._form, "/DR"), look.get("/Resources")):
            for kind, used in used_resources(offered, content).items():
                resources[kind] = Dictionary(
                    {**dict(resources.get(kind, Dictionary()).items()), **dict(used.items())}
                )
        entries = {key: look[key] for key in _FORM_KEYS if look.get(key) is not None}
        if isinstance(layer := annotation.get("/OC"), Dictionary):
            entries["/OC"] = layer
        return self._pdf.make_stream(content, {**entries, "/Subtype": Name.Form, "/Resources": resources})

    def _overlay(self, forms: Dictionary, drawing: bytes, bounds: tuple[float, ...]) -> bytes:
        with pikepdf.new() as overlay:
            sheet = overlay.add_blank_page().obj
            sheet.MediaBox, sheet.Contents = list(bounds), overlay.make_stream(drawing)
            sheet.Resources = Dictionary(XObject=overlay.copy_foreign(self._pdf.make_indirect(forms)))
            overlay.save(file := io.BytesIO(), compress_streams=False)
        return file.getvalue()


def has_more_than_links(page: Any) -> bool:
    """Most pages do not, and need no second parser."""
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        if annotation := raw.FPDFPage_GetAnnot(page, index):
            kind = raw.FPDFAnnot_GetSubtype(annotation)
            raw.FPDFPage_CloseAnnot(annotation)
            if kind not in (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP):
                return True
    return False


def _insert(overlay: bytes, page: Any) -> None:
    with closing(pdfium.PdfDocument(overlay)) as source, closing(source.page_as_xobject(0, page.pdf)) as form:
        item = form.as_pageobject()
        # PDFium has moved the sheet's corner to the origin.
        item.transform(pdfium.PdfMatrix().translate(*page.get_bbox()[:2]))
        page.insert_obj(item)


def _mark_hidden_layers(properties: object) -> set[tuple[int, int]]:
    """The catalogue says which layers are off. The overlay has another, so each is made to say so itself."""
    default = entry(properties, "/D")
    hidden = dictionaries(entry(default, "/OFF"))
    if entry(default, "/BaseState") == Name.OFF:
        shown = {layer.objgen for layer in dictionaries(entry(default, "/ON"))}
        hidden += [layer for layer in dictionaries(entry(properties, "/OCGs")) if layer.objgen not in shown]
    for layer in hidden:
        layer.Usage = Dictionary(View=Dictionary(ViewState=Name.OFF))
    return {layer.objgen for layer in hidden if layer.is_indirect}


def _flags(annotation: Dictionary) -> int:
    flags = annotation.get("/F")
    return flags if isinstance(flags, int) else 0


def _appearance(annotation: Dictionary) -> Stream | None:
    look = entry(annotation, "/AP", "/N")
    if isinstance(look, Dictionary):  # A box or a button has one for each of its states.
        state = annotation.get("/AS", inherited(annotation, "/V"))
        look = look.get(state if isinstance(state, Name) else Name.Off)
    return look if isinstance(look, Stream) else None


def _placing(look: Stream, rect: pikepdf.Rectangle) -> Matrix | None:
    """An appearance is stretched until its own bounds fill the annotation's."""
    bounds, numbers = rectangle(look.get("/BBox")), listed(look.get("/Matrix"))
    if bounds is not None and len(numbers) == 6 and all(map(is_number, numbers)):
        bounds = Matrix(*map(float, numbers)).transform(bounds)
    if bounds is None or not bounds.width or not bounds.height:
        return None
    across, up = rect.width / bounds.width, rect.height / bounds.height
    return Matrix(across, 0, 0, up, rect.llx - across * bounds.llx, rect.lly - up * bounds.lly)
