"""A page as flowing text: headings, paragraphs, list items, tables and pictures, without their places."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from warraq.common.bidi import Direction
from warraq.common.document import Block, BlockKind, Line, Page
from warraq.common.formats.markup import direction_of
from warraq.common.formats.tidy import tidy_page
from warraq.common.lists import PLAIN_BULLETS, marker_of

_BROKEN_WORD = re.compile(r"(?<=[a-zà-ÿ]-)\n(?=[a-zà-ÿ])")


@dataclass(frozen=True)
class Paragraph:
    kind: BlockKind | Literal["item"]
    text: str
    """On one line, but for verse. An item's text comes without its marker."""
    direction: Direction
    level: int = 0
    """A heading's, from 1, or an item's depth, from 0."""
    marker: str = ""

    @property
    def is_bullet(self) -> bool:
        return self.kind == "item" and self.marker in PLAIN_BULLETS

    @property
    def marked_text(self) -> str:
        return f"{self.marker} {self.text}".strip()


def flow(page: Page) -> Iterator[Paragraph | Block]:
    """Tables and pictures come as their blocks."""
    for block in tidy_page(page).blocks:
        if block.table or not block.lines:
            yield block
        elif block.kind == "verse":
            yield Paragraph("verse", block.text, direction_of(block.lines))
        elif block.kind == "heading":
            yield Paragraph(
                "heading", _joined(block.lines), direction_of(block.lines), min(max(block.level or 1, 1), 6)
            )
        else:
            starts = [index for index, line in enumerate(block.lines) if line.opens or not index]
            for start, end in zip(starts, [*starts[1:], None], strict=True):
                yield _paragraph(block.kind, block.lines[start:end])


def _paragraph(kind: BlockKind, lines: Sequence[Line]) -> Paragraph:
    text, direction = _joined(lines), direction_of(lines)
    if kind == "text" and lines[0].opens == "item" and (marker := marker_of(text)):
        return Paragraph("item", text.removeprefix(marker).strip(), direction, max(lines[0].depth, 0), marker)
    return Paragraph(kind, text, direction)


def _joined(lines: Sequence[Line]) -> str:
    """A hyphen at a line's end stays, since the word may be spelt with it."""
    return _BROKEN_WORD.sub("", "\n".join(line.text for line in lines)).replace("\n", " ")
