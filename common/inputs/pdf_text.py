"""The text that a PDF page shows, glyph by glyph. Invisible text is some earlier OCR's, and is left out."""

import ctypes
from collections.abc import Callable
from typing import Any

import pypdfium2.raw as raw

from warraq.common.text_layer import LayerCharacter

MOST_CHARACTERS = 500_000
"""Ten times what the densest broadsheet holds. A page with more is read by its pixels alone."""
_HIDDEN = (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP)


def shown_text(
    page: Any, to_pixels: Callable[[float, float], tuple[float, float]]
) -> tuple[LayerCharacter, ...]:
    text = page.get_textpage()
    found: dict[tuple[float, float, int, float], str] = {}
    fonts: dict[int | None, int] = {}
    box, count = raw.FS_RECTF(), text.count_chars()
    for index in range(count if count <= MOST_CHARACTERS else 0):
        item = raw.FPDFText_GetTextObject(text, index)
        if (
            not item
            or raw.FPDFText_IsGenerated(text, index)
            or raw.FPDFTextObj_GetTextRenderMode(item) in _HIDDEN
        ):
            continue
        code = raw.FPDFText_GetUnicode(text, index)
        if raw.FPDFText_GetLooseCharBox(text, index, box):
            font = fonts.setdefault(
                ctypes.cast(raw.FPDFTextObj_GetFont(item), ctypes.c_void_p).value, len(fonts)
            )
            place = (
                *to_pixels((box.left + box.right) / 2, (box.top + box.bottom) / 2),
                font,
                round(box.right - box.left, 2),
            )
            # PDFium gives 2 for a hyphen that ends a line.
            char = "-" if code == 2 else chr(code) if code < 0xD800 or 0xDFFF < code < 0x110000 else "\ufffd"
            # The letters of a ligature share its box.
            found[place] = found.get(place, "") + char
    text.close()
    return tuple(LayerCharacter(chars, *place) for place, chars in found.items())
