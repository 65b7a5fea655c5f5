"""From a stored page to its working copy."""

import math
from collections.abc import Iterable

from warraq.common.compose.drafts import CellDraft, Frame, Part, Sheet, TableDraft, TextLine, Token
from warraq.common.compose.items import Gap, Picture
from warraq.common.document import Block, Box, Line, Page, Word
from warraq.common.formats.tidy import clean, inside

_USUAL_DPI = 300
_LETTER_AREA = 0.48
"""A line's box has about this area for each letter, as a share of the square of its type's size."""


def sheet_of(page: Page, place: int) -> Sheet:
    """A page that failed, or has unread places and no text but its head or foot, holds a notice."""
    angle = math.radians(page.rotation + page.skew)
    frame = Frame((page.width / 2, page.height / 2), math.cos(angle), math.sin(angle), page.dpi or _USUAL_DPI)
    parts = [part for block in page.blocks if (part := _part(block, page, place, frame))]
    unread = [(frame.upright(box), Gap(page.number, box.reason)) for box in page.unread]
    has_text = any(part.kind not in ("header", "footer", "picture") for part in parts)
    if page.error is not None or (unread and not has_text):
        box = frame.upright(Box(0, 0, page.width, page.height))
        failure = () if page.error is None else (Gap(page.number, "failed", clean(page.error)),)
        parts.insert(0, Part("notice", place, box, [TextLine([], place, frame, box, 0, gaps=failure)]))
    width, height = (page.height, page.width) if page.rotation % 180 else (page.width, page.height)
    return Sheet(page.number, width / frame.dpi, height / frame.dpi, parts, unread)


def _part(block: Block, page: Page, place: int, frame: Frame) -> Part | None:
    part = Part(block.kind, place, frame.upright(block.box), [], block.level or 0, block.is_reviewed)
    if block.table:
        part.kind = "table"
        part.table = TableDraft(
            [[] for _ in range(block.table.rows)], block.table.columns, block.table.direction
        )
        for cell, words in block.cells():
            line = TextLine(_tokens(words), place, frame, frame.upright(cell.box), 0)
            part.table.rows[cell.row].append(CellDraft(cell, [line], _width_share(cell.box, page)))
        return part if any(line.words for line in part.all_lines()) else None
    if block.kind == "picture":
        box, labels = inside(block.box, page), clean(block.text)
        width = _width_share(box, page)
        part.picture = Picture(page.number, page.width * page.height, box, page.rotation, width, labels)
        return part
    part.lines = [_line(line, own, place, frame) for line in block.lines if (own := _tokens(line.words))]
    return part if part.lines else None


def _line(line: Line, words: list[Token], place: int, frame: Frame) -> TextLine:
    box = frame.upright(line.box)
    if line.size and line.size > 0:
        size = line.size / frame.dpi
    else:
        # Pages of earlier releases, and lines that a person added, have no size.
        letters = sum([len(word.text) + 1 for word in words])
        size = min(math.sqrt(abs(box.width * box.height) / letters / _LETTER_AREA), abs(box.height) * 1.5)
    size = max(size, 1 / frame.dpi)
    return TextLine(words, place, frame, box, size, line.direction or "rtl", line.opens, max(line.depth, 0))


def _tokens(words: Iterable[Word]) -> list[Token]:
    """A word that a person typed may hold spaces, control characters or nothing."""
    found = []
    for word in words:
        doubt = None
        if word.is_doubtful:
            others = dict.fromkeys(clean(other.text) for other in word.alternatives)
            doubt = tuple(text for text in others if text and text != word.text)
        for text in (word.text if word.text.isprintable() else clean(word.text)).split():
            found.append(Token(text, word.box, word.style, doubt))
    return found


def _width_share(box: Box, page: Page) -> float:
    box = inside(box, page)
    return box.height / max(page.height, 1) if page.rotation % 180 else box.width / max(page.width, 1)
