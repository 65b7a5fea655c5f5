"""What a PDF says of itself that no longer holds once text is added: its signatures and its standards."""

import re
from contextlib import suppress

import pikepdf
from pikepdf import Dictionary, Name

_CLAIM = re.compile(
    rb"""<(pdf(?:a|ua|x)id:\w+)\b[^>]*?(?:/>|>.*?</\1\s*>)|\spdf(?:a|ua|x)id:\w+\s*=\s*(?:"[^"]*"|'[^']*')""",
    re.S,
)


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
    """Take out any claim to PDF/A, PDF/UA or PDF/X, and say whether there was one."""
    if isinstance(metadata := pdf.Root.get("/Metadata"), pikepdf.Stream):
        with suppress(pikepdf.PdfError):
            packet, count = _CLAIM.subn(b"", metadata.read_bytes())
            if count:
                pdf.Root.Metadata = pdf.make_stream(packet, Type=Name.Metadata, Subtype=Name.XML)
                return True
    return False
