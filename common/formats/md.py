"""Markdown, with tables as HTML. Whatever in the text would be syntax is escaped."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from warraq.common.document import Page
from warraq.common.formats.contents import Contents
from warraq.common.formats.flow import Paragraph, flow
from warraq.common.formats.html_table import html_table

_INLINE = re.compile(
    r"[\\`*~|]|(?<![^\W_])_|_(?![^\W_])|\[(?=\^|.*\][(:\[]|[ xX]\])|<(?=\S)|&(?=#?\w+;)|\$(?=.*\$)"
    r"|(?<=\bwww)\.|:(?=//)|(?<=\bmailto):",
    re.I | re.S,
)
_LINE_START = re.compile(r"^([0-9]+(?=[.)](?: |$))|(?=[-+=#>:]))", re.M)
_HEADING_END = re.compile(r"(?<= )(?=#+$)")
# A backslash does not stop an address from becoming a link.
_ADDRESS = re.compile(r"(?<=\w)@(?=\w)")
_NUMBERED = re.compile(r"([1-9][0-9]{0,2})[.)]")


def write(contents: Contents, out: BinaryIO) -> None:
    parts = (part for page in contents.pages for part in _parts(page))
    for index, part in enumerate(parts):
        out.write(b"\n" * (index > 0) + part.encode() + b"\n")


def escaped(text: str) -> str:
    inline = _ADDRESS.sub("<!-- -->@", _INLINE.sub(r"\\\g<0>", text))
    return _LINE_START.sub(r"\1\\", inline)


def _parts(page: Page) -> Iterator[str]:
    open_items: list[str] = []
    in_notes = False
    for item in flow(page):
        if isinstance(item, Paragraph) and (listed := _list_item(item, open_items)):
            yield listed
            continue
        open_items.clear()
        if not isinstance(item, Paragraph):
            yield from [html_table(item)] if item.table else []
        elif item.kind == "heading":
            yield "#" * item.level + " " + _HEADING_END.sub(r"\\", escaped(item.text))
        else:
            yield from ["---"] * (item.kind == "footnote" and not in_notes)
            in_notes = item.kind == "footnote"
            yield escaped(item.marked_text).replace("\n", "  \n")


def _list_item(item: Paragraph, open_items: list[str]) -> str | None:
    """`open_items` holds the marker of the last item at each depth.

    Markdown renumbers its lists, so a number out of sequence stays text, as do Arabic digits and letters.
    """
    depth = min(item.level, len(open_items))
    number, before = (
        _NUMBERED.fullmatch(item.marker),
        _NUMBERED.fullmatch("".join(open_items[depth : depth + 1])),
    )
    if not (item.is_bullet or (number and (not before or int(number[1]) == int(before[1]) + 1))):
        return None
    open_items[depth:] = ["-" if item.is_bullet else item.marker]
    return " " * sum(len(marker) + 1 for marker in open_items[:-1]) + f"{open_items[-1]} {escaped(item.text)}"
