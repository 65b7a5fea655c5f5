"""The places that look like text and gave none."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from warraq.common.alphabet import FOREIGN
from warraq.common.document import Box, Line, Unread, Word
from warraq.common.stages import SURELY_TEXT, LineImage

_SHORTEST_LOSS = 2
"""In type heights. Outside a table, anything shorter that reads as nothing is an ornament or a speck."""


def unread_in(image: LineImage, line: Line) -> Iterator[Unread]:
    is_long = max(line.box.width, line.box.height) > _SHORTEST_LOSS * image.size
    if not line.words and (is_long or (image.cell is not None and image.confidence > SURELY_TEXT)):
        yield Unread.at(line.box, "illegible")
    for is_foreign, words in itertools.groupby(line.words, _is_foreign):
        if is_foreign:
            yield Unread.at(Box.around(word.box for word in words), "script")


def without_foreign_words(line: Line) -> Line:
    return replace(line, words=tuple(itertools.filterfalse(_is_foreign, line.words)))


def _is_foreign(word: Word) -> bool:
    return FOREIGN in word.text
