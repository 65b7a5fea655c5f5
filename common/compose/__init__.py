"""From a document's pages to one flowing text. Nothing of it is stored, and the pages are not changed."""

from collections.abc import Iterable

from warraq.common.compose.assembly import Assembler
from warraq.common.compose.captions import attach_captions
from warraq.common.compose.columns import body_size, find_columns, is_centred
from warraq.common.compose.furniture import remove_furniture
from warraq.common.compose.gaps import place_gaps
from warraq.common.compose.headings import find_headings
from warraq.common.compose.items import Item
from warraq.common.compose.joins import Joiner, assume_openings, paragraphs_of
from warraq.common.compose.levels import set_levels
from warraq.common.compose.linking import link_notes
from warraq.common.compose.lists import find_lists
from warraq.common.compose.notes import take_notes
from warraq.common.compose.page_numbers import page_starts
from warraq.common.compose.sheets import sheet_of
from warraq.common.compose.styles import smooth_styles
from warraq.common.compose.tables import join_tables
from warraq.common.compose.verse import join_poems
from warraq.common.document import Page


def compose(pages: Iterable[Page], show_doubt: bool = False) -> tuple[Item, ...]:
    """Each page is fetched once. With `show_doubt`, doubtful words and unread places are marked."""
    sheets = [sheet_of(page, place) for place, page in enumerate(pages)]
    assume_openings(sheets)
    remove_furniture(sheets)
    find_columns(sheets)
    joiner = Joiner(sheets)
    notes = take_notes(sheets, joiner)
    parts = [part for sheet in sheets for block in sheet.parts for part in paragraphs_of(block, mends=True)]
    parts = join_poems(joiner.joined(join_tables(parts, joiner.are_neighbours)))
    for part in parts:
        part.is_centred = is_centred(part)
    parts = find_headings(attach_captions(parts), body_size(sheets))
    set_levels(parts)
    find_lists(parts)
    parts = link_notes(parts, notes)
    in_notes = [part for on_page in notes for note in on_page for part in note.paragraphs]
    for part in (*parts, *in_notes):
        smooth_styles(part)
    if show_doubt:
        place_gaps(sheets, parts + in_notes)
    return tuple(Assembler(sheets, list(page_starts(sheets)), show_doubt).items(parts))
