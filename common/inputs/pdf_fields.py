"""The text that a viewer draws by itself, for a field or a note that brings no appearance."""

from collections.abc import Callable, Iterable

import pikepdf
from pikepdf import Dictionary, Name

from warraq.common.document import Box
from warraq.common.inputs.pdf_objects import inherited, listed
from warraq.common.stages import TypedText

_PASSWORD = 1 << 13

Undrawn = tuple[pikepdf.Rectangle, str]


def value_of(annotation: Dictionary) -> str:
    """A widget takes its field's type, flags, value and options from the nearest parent that has each."""
    if annotation.get("/Subtype") != Name.Widget:
        return _text(annotation.get("/Contents")) if annotation.get("/Subtype") == Name.FreeText else ""
    flags = inherited(annotation, "/Ff")
    if inherited(annotation, "/FT") in (Name.Btn, Name.Sig) or (isinstance(flags, int) and flags & _PASSWORD):
        return ""
    # A list stores a code for each choice, and shows its label.
    options = (listed(option) for option in listed(inherited(annotation, "/Opt")))
    labels = {_text(option[0]): _text(option[-1]) for option in options if option}
    return "\n".join(labels.get(value, value) for value in map(_text, listed(inherited(annotation, "/V"))))


def typed_texts(
    undrawn: Iterable[Undrawn], to_pixels: Callable[..., tuple[float, ...]], width: int, height: int
) -> tuple[TypedText, ...]:
    found = []
    for rect, text in undrawn:
        edges = to_pixels(rect.llx, rect.lly, rect.urx, rect.ury)
        left, top, right, bottom = (
            round(min(max(edge, 0), side)) for edge, side in zip(edges, (width, height) * 2, strict=True)
        )
        if left < right and top < bottom:
            found.append(TypedText(Box(left, top, right, bottom), text))
    return tuple(found)


def _text(value: object) -> str:
    if isinstance(value, pikepdf.Stream):
        value = pikepdf.String(value.read_bytes())
    if not isinstance(value, pikepdf.String):
        return ""
    try:
        return str(value)
    except UnicodeDecodeError:  # It is marked as Unicode, and is not.
        stored = bytes(value)
        return stored.decode("utf-16" if stored[0] >= 0xFE else "utf-8-sig", "replace")
