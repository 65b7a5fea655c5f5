"""Making a page fit for formats that are stricter than the page document.

People correct words by hand, so a word may hold anything: spaces, control characters, or nothing at all.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from warraq.common.document import Alternative, Box, Line, Page, Word
from warraq.common.order import left_to_right_runs

_FORBIDDEN = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def clean(text: str) -> str:
    """Text that XML can hold, on one line."""
    return " ".join(filter(None, (_FORBIDDEN.sub("", part) for part in text.split())))


def tidy_page(page: Page) -> Page:
    """The page with clean words that hold no space, boxes inside the image, and no empty word or line."""
    blocks = []
    for block in page.blocks:
        lines = tuple(tidied for line in block.lines if (tidied := _tidy_line(line, page)).words)
        if lines or block.kind == "picture":
            table = block.table and replace(
                block.table,
                cells=tuple(replace(cell, box=inside(cell.box, page)) for cell in block.table.cells),
            )
            blocks.append(replace(block, box=inside(block.box, page), lines=lines, table=table))
    return replace(page, blocks=tuple(blocks), error=None if page.error is None else clean(page.error))


def mean_confidence(words: tuple[Word, ...]) -> float:
    return sum(word.confidence for word in words) / len(words)


def _tidy_line(line: Line, page: Page) -> Line:
    words = tuple(part for word in line.words for part in _parts(word, page))
    return replace(line, box=inside(line.box, page), words=words)


def _parts(word: Word, page: Page) -> Iterator[Word]:
    text, box, confidence = clean(word.text), inside(word.box, page), _probability(word.confidence)
    if " " in text:
        runs = left_to_right_runs(text)
        for part in re.finditer(r"\S+", text):
            start, end = part.span()
            for first, last in runs:
                if first < end and start < last and " " in text[first:last]:
                    start, end = max(0, first + last - end), min(len(text), first + last - start)
                    break
            share = _share(box, start / len(text), end / len(text), page.rotation)
            yield Word(part[0], share, confidence, flags=word.flags, cell=word.cell, style=word.style)
    elif text:
        others = (
            Alternative(clean(other.text), _probability(other.confidence)) for other in word.alternatives
        )
        alternatives = tuple(other for other in others if other.text)
        yield Word(
            text,
            box,
            confidence,
            alternatives=alternatives,
            flags=word.flags,
            cell=word.cell,
            style=word.style,
        )


def _share(box: Box, start: float, end: float, rotation: int) -> Box:
    """A stretch of a box, measured from where Arabic starts."""
    if rotation in (0, 90):
        start, end = 1 - end, 1 - start
    if rotation in (0, 180):
        return replace(box, left=box.left + round(start * box.width), right=box.left + round(end * box.width))
    return replace(box, top=box.top + round(start * box.height), bottom=box.top + round(end * box.height))


def inside(box: Box, page: Page) -> Box:
    left, right = sorted(min(max(x, 0), page.width) for x in (box.left, box.right))
    top, bottom = sorted(min(max(y, 0), page.height) for y in (box.top, box.bottom))
    return Box(left, top, right, bottom)


def _probability(value: float) -> float:
    return min(value, 1.0) if value > 0 else 0.0
