"""A page from its regions and their lines."""

from collections.abc import Sequence
from dataclasses import replace

from warraq.common.arabic import ARABIC_DIGITS, PERSIAN_DIGITS
from warraq.common.clause_numbers import with_clauses_in_sequence
from warraq.common.document import Alternative, Block, Box, Line, Page, Word
from warraq.common.fallback import with_fallback
from warraq.common.stages import Layout
from warraq.workers.assembly.ranks import heading_levels, with_openings
from warraq.workers.assembly.table_rows import latin_share, table_block, table_of
from warraq.workers.assembly.typed import with_typed
from warraq.workers.assembly.unread import foreign_places, left_out, without_foreign_words
from warraq.workers.structure.sheet import Arrangement, Region, Sheet

_TO_PERSIAN = str.maketrans(ARABIC_DIGITS, PERSIAN_DIGITS)
_TO_ARABIC = str.maketrans("۴۵۶", "٤٥٦")
_LIKE_A_BULLET = {"٠": "•", "۰": "•", "°": "◦"}


def assemble_page(layout: Layout, sheet: Sheet, arrangement: Arrangement, voted: Sequence[Line]) -> Page:
    """`voted` has a line for each row of each region."""
    regions, digits = arrangement.regions, _digit_set("".join(line.text for line in voted))
    unread = (
        *left_out(layout, sheet, arrangement),
        *(place for line in voted for place in foreign_places(line)),
    )
    lines = (
        replace(line, words=tuple(_in_digits(word, digits) for word in line.words))
        for line in map(without_foreign_words, voted)
    )
    by_region = [[next(lines) for _ in region.rows] for region in regions]
    blocks, warnings = with_fallback(
        lambda: _blocks(layout, sheet, regions, by_region),
        lambda: [_plain_block(layout, region, own) for region, own in zip(regions, by_region, strict=True)],
        "Arranging the page's text failed, so it is given without tables, paragraphs or heading levels",
    )
    blocks = with_typed([block for block in blocks if block.lines or block.kind == "picture"], layout.typed)
    size = layout.width, layout.height, layout.dpi
    lie = (layout.rotation, layout.skew) if unread or any(block.lines for block in blocks) else (0, 0.0)
    return Page(layout.number, *size, *lie, tuple(blocks), unread=unread, warnings=layout.warnings + warnings)


def _blocks(
    layout: Layout, sheet: Sheet, regions: Sequence[Region], by_region: Sequence[Sequence[Line]]
) -> list[Block]:
    prose = (line for region, own in zip(regions, by_region, strict=True) if not region.grid for line in own)
    among_latin, levels, blocks = latin_share(prose) > 0.5, heading_levels(regions, sheet), []
    for number, (region, own) in enumerate(zip(regions, by_region, strict=True)):
        box = _box(layout, region, own)
        if region.grid:
            blocks.append(
                table_block(box, table_of(region.grid, region.header_rows, layout), own, among_latin)
            )
        else:
            lines = tuple(
                line for line in with_openings(list(map(_with_bullet, own)), region, sheet) if line.words
            )
            blocks.append(Block(box, region.kind, lines, level=levels.get(number)))
    return with_clauses_in_sequence(blocks)


def _plain_block(layout: Layout, region: Region, own: Sequence[Line]) -> Block:
    lines = tuple(replace(line, words=tuple(replace(w, cell=None) for w in line.words)) for line in own)
    return Block(_box(layout, region, own), "text" if region.grid else region.kind, lines)


def _box(layout: Layout, region: Region, lines: Sequence[Line]) -> Box:
    return Box.around([layout.scan_box(region.box), *(line.box for line in lines)])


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
