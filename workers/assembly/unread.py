"""The places that look like text and gave none."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from warraq.common.alphabet import FOREIGN
from warraq.common.document import Box, Line, Unread, Word
from warraq.common.stages import Layout
from warraq.workers.structure.sheet import Arrangement, Sheet

_SHORTEST_LOSS = 2
"""In band heights. Outside a table, anything shorter that gives no text is an ornament or a speck."""


def left_out(layout: Layout, sheet: Sheet, arrangement: Arrangement) -> Iterator[Unread]:
    tables = [region.box for region in arrangement.regions if region.grid]
    for fragment in (sheet.fragments[number] for number in arrangement.unread):
        if fragment.length > _SHORTEST_LOSS * fragment.size or any(
            table.holds(fragment.box) for table in tables
        ):
            yield Unread.at(layout.scan_box(fragment.box), "illegible")


def foreign_places(line: Line) -> Iterator[Unread]:
    for is_foreign, words in itertools.groupby(line.words, _is_foreign):
        if is_foreign:
            yield Unread.at(Box.around(word.box for word in words), "script")


def without_foreign_words(line: Line) -> Line:
    return replace(line, words=tuple(itertools.filterfalse(_is_foreign, line.words)))


def _is_foreign(word: Word) -> bool:
    return FOREIGN in word.text
