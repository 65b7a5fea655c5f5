"""A document that does not flow: each page by itself, with all that is on it."""

from collections.abc import Iterable, Iterator

from warraq.common.compose.assembly import Assembler
from warraq.common.compose.gaps import place_gaps
from warraq.common.compose.items import Item, PageBreak
from warraq.common.compose.joins import paragraphs_of
from warraq.common.compose.levels import DEEPEST
from warraq.common.compose.lists import take_marker
from warraq.common.compose.sheets import sheet_of
from warraq.common.document import Page


def page_by_page(pages: Iterable[Page], show_doubt: bool = False) -> Iterator[Item]:
    """Holds one page at a time."""
    for page in pages:
        sheet = sheet_of(page, 0)
        parts = [part for block in sheet.parts for part in paragraphs_of(block)]
        for part in parts:
            take_marker(part)
            if part.kind == "heading":
                part.level = min(max(part.level, 1), DEEPEST)
        if show_doubt:
            place_gaps([sheet], parts)
        yield PageBreak(page.number, sheet.width > sheet.height)
        yield from Assembler([sheet], None, show_doubt).items(parts)
