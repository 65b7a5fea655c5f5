"""What the XML formats share."""

from collections.abc import Iterable
from importlib import metadata

from lxml import etree

from warraq.common.bidi import Direction
from warraq.common.document import Box, Cell, Line, Point

Element = etree._Element

DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'
LANGUAGES = {"rtl": "ar", "ltr": "und-Latn"}
"""For text of each direction. Which language is in Latin letters is not known."""
_BASELINE = 0.7
SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance"


def direction_of(lines: Iterable[Line]) -> Direction:
    """That of most of their words."""
    return (
        "ltr"
        if sum(len(line.words) * (1 if line.direction == "ltr" else -1) for line in lines) > 0
        else "rtl"
    )


def spans(cell: Cell) -> str:
    """The attributes of a merged cell in HTML."""
    return f' rowspan="{cell.row_span}"' * (cell.row_span > 1) + f' colspan="{cell.column_span}"' * (
        cell.column_span > 1
    )


def baseline_of(line: Line, rotation: int) -> tuple[Point, ...]:
    """A line that has none, such as one that a person added, gets the usual one for its box."""
    if line.baseline:
        return line.baseline
    corners = corners_of(line.box)
    head_left, head_right, foot_right, foot_left = corners[rotation // 90 :] + corners[: rotation // 90]
    return tuple(
        (round(x + _BASELINE * (under_x - x)), round(y + _BASELINE * (under_y - y)))
        for (x, y), (under_x, under_y) in ((head_left, foot_left), (head_right, foot_right))
    )


def corners_of(box: Box) -> tuple[Point, ...]:
    return (box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)


def version() -> str:
    return metadata.version("warraq")


def element(tag: str, parent: Element | None = None, text: str | None = None, /, **values: object) -> Element:
    """A new element. An attribute that is None is left out, and `class_` is written as class."""
    attributes = {name.rstrip("_"): _written(value) for name, value in values.items() if value is not None}
    made = etree.Element(tag, attributes) if parent is None else etree.SubElement(parent, tag, attributes)
    made.text = text
    return made


def serialise(root: Element, level: int = 1) -> bytes:
    """An element on lines of its own. It has no namespace, so it takes that of the root around it."""
    etree.indent(root, " ", level=level)
    return b" " * level + etree.tostring(root, encoding="UTF-8", xml_declaration=False) + b"\n"


def _written(value: object) -> str:
    return f"{round(value, 4) + 0:g}" if isinstance(value, float) else str(value)
