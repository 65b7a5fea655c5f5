"""The places that look like text and gave none."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from warraq.common.alphabet import FOREIGN
from warraq.common.document import Box, Line, Unread, Word
from warraq.common.rect import Rect
from warraq.common.stages import Layout
from warraq.workers.structure.sheet import Region, Sheet

_SURELY_TEXT = 0.85
"""The detector's confidence. It says when a user is warned, and changes no text."""
_SHORTEST_LOSS = 2
"""In band heights. Outside a table, anything shorter that gives no text is an ornament or a speck."""


def left_out(layout: Layout, sheet: Sheet, regions: Sequence[Region]) -> Iterator[Unread]:
    """What the detector is sure of, and is in no region: it read as nothing, or was taken for noise."""
    placed = {number for region in regions for row in region.rows for number in row.fragments}
    tables: list[Rect] = [region.box for region in regions if region.grid]
    for number, fragment in enumerate(sheet.fragments):
        if number not in placed and fragment.ink and fragment.ink.detector_confidence > _SURELY_TEXT:
            is_long = fragment.length > _SHORTEST_LOSS * fragment.size
            if is_long or any(table.holds(fragment.box) for table in tables):
                yield Unread.at(layout.scan_box(fragment.box), "illegible")


def foreign_places(line: Line) -> Iterator[Unread]:
    for is_foreign, words in itertools.groupby(line.words, _is_foreign):
        if is_foreign:
            yield Unread.at(Box.around(word.box for word in words), "script")


def without_foreign_words(line: Line) -> Line:
    return replace(line, words=tuple(itertools.filterfalse(_is_foreign, line.words)))


def _is_foreign(word: Word) -> bool:
    return FOREIGN in word.text
