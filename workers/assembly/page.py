"""A page from its lines: blocks, table rows, paragraphs, and what was left unread."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS
from warraq.common.document import Alternative, Block, Box, Line, Page, Unread, Word
from warraq.common.fallback import with_fallback
from warraq.common.stages import Layout, LineImage, Region
from warraq.workers.assembly.outline import with_heading_levels, with_paragraphs
from warraq.workers.assembly.table_rows import latin_share, table_block
from warraq.workers.assembly.typed import with_typed
from warraq.workers.assembly.unread import unread_in, without_foreign_words

_TO_PERSIAN = str.maketrans(ARABIC_DIGITS, PERSIAN_DIGITS)
_TO_ARABIC = str.maketrans("۴۵۶", "٤٥٦")
_LIKE_A_BULLET = {"٠": "•", "۰": "•", "°": "◦"}


def assemble_page(layout: Layout, voted: Sequence[Line]) -> Page:
    digits = _digit_set("".join(line.text for line in voted))
    by_region: list[list[tuple[LineImage, Line]]] = [[] for _ in layout.regions]
    unread = [Unread.at(box, "illegible") for box in layout.unread]
    for image, line in zip(layout.lines, voted, strict=True):
        unread += unread_in(image, line)
        words = tuple(_in_digits(word, digits) for word in without_foreign_words(line).words)
        by_region[image.region].append((image, replace(line, words=words, size=round(image.size, 1))))
    blocks, warnings = with_fallback(
        lambda: _blocks(layout, by_region),
        lambda: list(map(_plain_block, layout.regions, by_region)),
        "Arranging the page's text failed, so it is given without tables, paragraphs or heading levels",
    )
    size, lie = (layout.width, layout.height, layout.dpi), (layout.rotation, layout.skew)
    blocks = with_typed(blocks, layout.typed)
    return Page(
        layout.number, *size, *lie, tuple(blocks), unread=tuple(unread), warnings=layout.warnings + warnings
    )


def _blocks(layout: Layout, by_region: Sequence[Sequence[tuple[LineImage, Line]]]) -> list[Block]:
    among_latin = latin_share(line for image, line in itertools.chain(*by_region) if image.cell is None) > 0.5
    blocks = [
        _block(region, own, layout, among_latin)
        for region, own in zip(layout.regions, by_region, strict=True)
    ]
    return with_heading_levels(blocks, [[image for image, _ in own] for own in by_region])


def _plain_block(region: Region, own: Sequence[tuple[LineImage, Line]]) -> Block:
    lines = tuple(replace(line, words=tuple(replace(w, cell=None) for w in line.words)) for _, line in own)
    box = Box.around([region.box, *(line.box for line in lines)])
    return Block(box, "text" if region.table else region.kind, lines)


def _block(region: Region, own: Sequence[tuple[LineImage, Line]], layout: Layout, among_latin: bool) -> Block:
    lines = [line for _, line in own]
    box = Box.around([region.box, *(line.box for line in lines)])
    if region.table:
        return table_block(box, region.table, lines, among_latin)
    return Block(
        box,
        region.kind,
        with_paragraphs(list(map(_with_bullet, lines)), [image.size for image, _ in own], layout),
    )


def _with_bullet(line: Line) -> Line:
    """A small bullet prints as an Arabic zero does, but no line of text starts with a lone zero."""
    if (
        len(line.words) < 2
        or line.words[0].text not in _LIKE_A_BULLET
        or not any(map(str.isalpha, line.words[1].text))
    ):
        return line
    first, *rest = line.words
    bullet = replace(first, text=_LIKE_A_BULLET[first.text], alternatives=(Alternative(first.text, 0.0),))
    return replace(line, words=(bullet, *rest))


def _digit_set(text: str) -> dict[int, int]:
    """Persian and Arabic digits differ only in 4, 5 and 6, so those decide for the whole page."""
    persian, arabic = sum(map(text.count, "۴۵۶")), sum(map(text.count, "٤٥٦"))
    return _TO_PERSIAN if persian > arabic else _TO_ARABIC


def _in_digits(word: Word, digits: dict[int, int]) -> Word:
    if word.text.translate(digits) == word.text:
        return word
    others = tuple(Alternative(other.text.translate(digits), other.confidence) for other in word.alternatives)
    return replace(word, text=word.text.translate(digits), alternatives=others)
