"""What the XML formats share."""

from importlib import metadata

from lxml import etree

Element = etree._Element

DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'
SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance"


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
