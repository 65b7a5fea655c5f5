"""Reading a PDF's objects, any of which may be missing, of the wrong type or part of a loop."""

import math
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, TypeGuard

import pikepdf
from pikepdf import Array, Dictionary, Stream

DEEPEST = 100
"""How far a tree is followed. PDFium gives up sooner."""

_NAME = rb"/[^\s\0()<>\[\]{}/%]*"
_ANY_NAME = re.compile(_NAME)
_DRAWN_NAME = re.compile(rb"(%s)(?:[\s\0]|%%[^\r\n]*+)++Do" % _NAME)
_ESCAPE = re.compile(rb"#([0-9A-Fa-f]{2})")
_RESOURCES = ("/XObject", "/Font", "/Pattern", "/Shading", "/ExtGState", "/ColorSpace", "/Properties")
_USED_UNNAMED = {b"/DefaultGray", b"/DefaultRGB", b"/DefaultCMYK"}


def entry(holder: object, *keys: str) -> Any:
    """The value at the end of a path of keys, or None."""
    for key in keys:
        holder = holder.get(key) if isinstance(holder, Dictionary | Stream) else None
    return holder


def listed(value: object) -> list[Any]:
    """Many entries hold either an array or its only item."""
    return list(value) if isinstance(value, Array) else [] if value is None else [value]


def dictionaries(value: object) -> list[Dictionary]:
    return [item for item in listed(value) if isinstance(item, Dictionary)]


def lineage(node: object) -> Iterator[Dictionary]:
    """A page or a field, and then its parents."""
    for _ in range(DEEPEST):
        if not isinstance(node, Dictionary):
            return
        yield node
        node = node.get("/Parent")


def inherited(node: object, key: str) -> Any:
    return next((node[key] for node in lineage(node) if node.get(key) is not None), None)


def is_number(value: object) -> TypeGuard[int | Decimal]:
    return isinstance(value, int | Decimal) and math.isfinite(value)


def rectangle(value: object) -> pikepdf.Rectangle | None:
    if not isinstance(value, Array) or len(value) != 4 or not all(map(is_number, value)):
        return None
    (left, right), (bottom, top) = (sorted((float(value[i]), float(value[i + 2]))) for i in (0, 1))
    return pikepdf.Rectangle(left, bottom, right, top) if left < right and bottom < top else None


def content_of(holder: pikepdf.Object) -> bytes:
    """The drawing instructions of a page, a form, a pattern or a Type 3 font."""
    glyphs = holder.get("/CharProcs")
    parts: Iterable[object] = listed(holder.get("/Contents"))
    if isinstance(holder, Stream):
        parts = [holder]
    elif isinstance(glyphs, Dictionary):
        parts = (glyph for _, glyph in glyphs.items())
    level = pikepdf.StreamDecodeLevel.specialized
    return b"\n".join(part.read_bytes(level) for part in parts if isinstance(part, Stream))


def used_resources(resources: object, content: bytes) -> Dictionary:
    """A copy with only what the content names. Many programs give all pages one list of everything."""
    used, pending = {kind: Dictionary() for kind in _RESOURCES}, [content]
    while pending:
        content = pending.pop()
        named, drawn = _names(_ANY_NAME, content) | _USED_UNNAMED, _names(_DRAWN_NAME, content)
        for kind, taken in used.items():
            offered = entry(resources, kind)
            for name in (
                sorted(drawn if kind == "/XObject" else named) if isinstance(offered, Dictionary) else ()
            ):
                key = name.decode(errors="surrogateescape")
                if key not in taken and (value := offered.get(key)) is not None:
                    taken[key] = value
                    pending += map(content_of, _borrowers(value))
    return Dictionary({kind: taken for kind, taken in used.items() if len(taken)})


def _names(pattern: re.Pattern[bytes], content: bytes) -> set[bytes]:
    """By a search, which also serves for content that a parser would stumble over."""
    found = set(pattern.findall(content)) - {b"/"}
    return {_ESCAPE.sub(lambda code: bytes.fromhex(code[1].decode()), name) for name in found}


def _borrowers(resource: object) -> Iterator[pikepdf.Object]:
    """Content without resources of its own uses those of whatever draws it."""
    for holder in (resource, entry(resource, "/SMask", "/G")):
        draws = entry(holder, "/BBox") is not None or entry(holder, "/CharProcs") is not None
        if draws and isinstance(holder, Dictionary | Stream) and holder.get("/Resources") is None:
            yield holder
