"""What a viewer shows of a page's fields and annotations."""

import ctypes
from collections.abc import Callable
from typing import Any

import pypdfium2.raw as raw

from warraq.common.document import Box
from warraq.common.stages import TypedText

_NEVER_SHOWN = raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW
_WITHOUT_TEXT = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP)
_TEXT_KEYS = {raw.FPDF_ANNOT_WIDGET: b"V", raw.FPDF_ANNOT_FREETEXT: b"Contents"}
_PASSWORD = 1 << 13

Undrawn = list[tuple[tuple[float, float, float, float], str]]


def flatten(page: Any) -> tuple[bool, Undrawn]:
    """Make the annotations' appearances part of the page in memory. If so, it must be loaded again.

    A field that a program filled in may have no appearance. Viewers draw its value, which is returned.
    """
    undrawn: Undrawn = []
    has_appearances = False
    for index in reversed(range(raw.FPDFPage_GetAnnotCount(page))):
        if not (annotation := raw.FPDFPage_GetAnnot(page, index)):
            continue
        kind, is_shown = (
            raw.FPDFAnnot_GetSubtype(annotation),
            not raw.FPDFAnnot_GetFlags(annotation) & _NEVER_SHOWN,
        )
        is_drawn, rect = raw.FPDFAnnot_HasKey(annotation, b"AP"), raw.FS_RECTF()
        if is_shown and not is_drawn and kind in _TEXT_KEYS and raw.FPDFAnnot_GetRect(annotation, rect):
            undrawn.append(
                ((rect.left, rect.bottom, rect.right, rect.top), _text(annotation, _TEXT_KEYS[kind]))
            )
        raw.FPDFPage_CloseAnnot(annotation)
        if not is_shown:
            raw.FPDFPage_RemoveAnnot(page, index)
        has_appearances |= bool(is_shown and is_drawn and kind not in _WITHOUT_TEXT)
    return has_appearances and raw.FPDFPage_Flatten(
        page, raw.FLAT_NORMALDISPLAY
    ) == raw.FLATTEN_SUCCESS, undrawn


def typed_texts(
    undrawn: Undrawn, to_pixels: Callable[..., tuple[float, ...]], width: int, height: int
) -> tuple[TypedText, ...]:
    found = []
    for rect, text in undrawn:
        left, top, right, bottom = (
            round(min(max(edge, 0), side))
            for edge, side in zip(to_pixels(*rect), (width, height) * 2, strict=True)
        )
        if text.strip() and left < right and top < bottom:
            found.append(TypedText(Box(left, top, right, bottom), text))
    return tuple(found)


def _text(annotation: Any, key: bytes) -> str:
    flags = ctypes.c_float()
    is_secret = raw.FPDFAnnot_GetNumberValue(annotation, b"Ff", flags) and int(flags.value) & _PASSWORD
    if is_secret or raw.FPDFAnnot_GetValueType(annotation, key) != raw.FPDF_OBJECT_STRING:
        return ""
    buffer = ctypes.create_string_buffer(raw.FPDFAnnot_GetStringValue(annotation, key, None, 0))
    raw.FPDFAnnot_GetStringValue(
        annotation, key, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), len(buffer)
    )
    return buffer.raw[:-2].decode("utf-16-le", "replace")
