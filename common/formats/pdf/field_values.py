"""Printing the values that a viewer would draw, on a page that becomes a picture and has no fields left."""

import functools
from contextlib import suppress

from PIL import Image, ImageDraw, ImageFont, features

from warraq.common.order import letter_counts, typed_direction
from warraq.common.stages import TypedText

_FONTS = ("DejaVuSans.ttf", "Arial.ttf", "arial.ttf", "Amiri-Regular.ttf")
"""Each has Arabic and Latin letters. Pillow looks for them in the system's folders."""
_USUAL_POINTS = 12
_SHARE_OF_ROW = 0.75


def print_value(image: Image.Image, typed: TypedText, dpi: float) -> bool:
    """Row by row in the value's box, as its words are placed. False if there is no font for its script."""
    font, box = _font(), typed.box
    if font is None and letter_counts(typed.text)[0]:
        return False
    rows = [" ".join(row.split()) for row in typed.text.splitlines() if row.strip()]
    pen, height = ImageDraw.Draw(image), box.height / len(rows)
    for index, row in enumerate(rows):
        direction = typed_direction(row) if font else None
        size = max(1.0, min(_SHARE_OF_ROW * height, _USUAL_POINTS * dpi / 72))
        length = pen.textlength(row, _sized(font, size), direction)
        fitting = _sized(font, max(1.0, size * min(1, box.width / max(length, 1))))
        x, anchor = (box.right, "rm") if direction == "rtl" else (box.left, "lm")
        pen.text((x, box.top + (index + 0.5) * height), row, "black", fitting, anchor, direction=direction)
    return True


def _sized(font: ImageFont.FreeTypeFont | None, size: float) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return font.font_variant(size=size) if font else ImageFont.load_default(size)


@functools.cache
def _font() -> ImageFont.FreeTypeFont | None:
    for name in _FONTS if features.check("raqm") else ():
        with suppress(OSError):
            return ImageFont.truetype(name, layout_engine=ImageFont.Layout.RAQM)
    return None
