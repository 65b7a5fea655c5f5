"""What a PDF says of itself that no longer holds once text is added: its signatures and its standards."""

import re

import pikepdf
from lxml import etree
from pikepdf import Dictionary, Name

_CLAIM = re.compile(
    r"\{[^}]*/pdf(?:a|ua|x|vt|e)/ns/id/\}|pdf(?:a|ua|x|vt)id:|(?:.*[/}:])?(?:GTS_PDF(?:X|VT)|ISO_PDFE)"
)
"""The name of a property in the metadata, with its namespace or an undeclared prefix, or of an Info key."""


def is_signed(pdf: pikepdf.Pdf) -> bool:
    form = pdf.Root.get("/AcroForm")
    pending, seen = [form.get("/Fields") if isinstance(form, Dictionary) else None], set()
    while pending:
        fields = pending.pop()
        for field in fields if isinstance(fields, pikepdf.Array) else ():
            if isinstance(field, Dictionary) and not (field.is_indirect and field.objgen in seen):
                seen.add(field.objgen)
                if isinstance(value := field.get("/V"), Dictionary) and "/ByteRange" in value:
                    return True
                pending.append(field.get("/Kids"))
    return False


def withdraw_conformance(pdf: pikepdf.Pdf) -> bool:
    """Take out any claim to PDF/A, PDF/UA, PDF/X, PDF/VT or PDF/E, and say whether there was one."""
    info = pdf.trailer.get("/Info")
    keys = [key for key, _ in info.items() if _CLAIM.match(key)] if isinstance(info, Dictionary) else []
    for key in keys:
        del pdf.trailer.Info[key]
    return _withdraw_from_metadata(pdf) or bool(keys)


def _withdraw_from_metadata(pdf: pikepdf.Pdf) -> bool:
    if not isinstance(metadata := pdf.Root.get("/Metadata"), pikepdf.Stream):
        return False
    try:
        root = etree.fromstring(metadata.read_bytes(), etree.XMLParser(recover=True, resolve_entities=False))
    except (pikepdf.PdfError, etree.XMLSyntaxError):
        return False
    is_changed = False
    for element in list(root.iter("*")) if root is not None else ():
        for name in filter(_CLAIM.match, list(map(str, element.attrib))):
            del element.attrib[name]
            is_changed = True
        if _CLAIM.match(element.tag) and (parent := element.getparent()) is not None:
            parent.remove(element)
            is_changed = True
    if is_changed:
        packet = etree.tostring(root.getroottree(), encoding="utf-8")
        pdf.Root.Metadata = pdf.make_stream(packet, Type=Name.Metadata, Subtype=Name.XML)
    return is_changed
