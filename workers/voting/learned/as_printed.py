"""On clean print, a word that every look is sure of stands against the language model.

Transcribers mend misprints and old spellings, so weights that were fitted to their work would too.
"""

import math
from collections.abc import Sequence

from warraq.workers.voting.learned.context import Candidate, PageContext, SlotContext
from warraq.workers.voting.learned.evidence import best_image_gains
from warraq.workers.voting.learned.network import Floats
from warraq.workers.voting.words import parse

_CLEAN_PAGE = 0.035
"""The reader's mean doubt on print where it can be taken at its word."""
_FULLY_VOWELLED = 3
"""Marks on a word."""
_REAL_WORD_COUNT = 10
_REAL_WORD_MARGIN, _MISPRINT_MARGIN = 3.0, 6.0
"""In nats, over a rival."""


def denied_rivals(
    place: SlotContext, candidates: Sequence[Candidate], rows: Floats, page: PageContext
) -> frozenset[int]:
    """Those that the image plainly does not show. They can make the word doubtful, but not replace it."""
    if len(candidates) == 1 or not place.paths:
        return frozenset()
    is_real = page.lexicon.count(place.read.key) >= _REAL_WORD_COUNT
    margin = math.inf if page.mean_doubt > _CLEAN_PAGE else _REAL_WORD_MARGIN if is_real else _MISPRINT_MARGIN
    rivals = (parse(candidate.text).key for candidate in candidates)
    return frozenset(
        number
        for number, (rival, gain) in enumerate(zip(rivals, best_image_gains(rows), strict=True))
        if (gain < -margin or _spells_out_an_alef(place, rival)) and not page.lexicon.is_listed(rival)
    )


def _spells_out_an_alef(place: SlotContext, rival: str) -> bool:
    """The Quran's own spelling, which is always vowelled, leaves many an alef to a mark."""
    first, read = place.slot.readings[0], place.read.key
    is_vowelled = len(first.vowelled) - len(first.text) >= _FULLY_VOWELLED
    return is_vowelled and len(rival) == len(read) + 1 and rival.replace("ا", "") == read.replace("ا", "")
