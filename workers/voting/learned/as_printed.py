"""On clean print, a word that the image plainly shows stands against the language model.

Transcribers mend misprints and old spellings, so weights that were fitted to their work would too.
"""

import itertools
from collections.abc import Sequence

from warraq.workers.voting.learned.context import RARE, Candidate, PageContext, SlotContext
from warraq.workers.voting.learned.evidence import image_gains
from warraq.workers.voting.learned.network import Floats
from warraq.workers.voting.words import is_read_alike, parse

_CLEAN_PAGE = 0.035
"""The reader's mean doubt on print where it can be taken at its word."""
_FULLY_VOWELLED = 3
"""Marks on a word."""
_REAL_WORD_MARGIN, _MISPRINT_MARGIN = 3.0, 6.0
"""In nats, over a rival."""
_RULED_OUT = 8.5
"""In nats. The reader leaves a letter so unlikely out of its lattice, as one that it did not see at all."""


def denied_rivals(
    place: SlotContext, candidates: Sequence[Candidate], rows: Floats, page: PageContext
) -> frozenset[int]:
    """Those that the image plainly does not show. They can make the word doubtful, but not replace it."""
    if len(candidates) == 1 or not place.paths:
        return frozenset()
    read, lexicon = place.read.key, page.lexicon
    is_agreed = bool(place.second_paths) and is_read_alike(place.slot)
    # Once a second look has confirmed a word, the first one's doubt of it is no sign of worn print.
    is_clean = (page.doubt_around(place) if is_agreed else page.mean_doubt) <= _CLEAN_PAGE
    margin_of_both = _REAL_WORD_MARGIN if lexicon.is_real(read) else _MISPRINT_MARGIN
    margin_of_one = _REAL_WORD_MARGIN if lexicon.count(read) >= RARE else _RULED_OUT

    def is_denied(candidate: Candidate, gains: list[float]) -> bool:
        rival = parse(candidate.text).key
        if lexicon.is_listed(rival):
            return False
        # A word that was dropped as a speck would leave nothing to carry a mark.
        if _spells_out_an_alef(place, rival) or (is_agreed and not rival):
            return True
        # Where the networks agree, the surer one speaks for both. Not on spaces, which tight print hides.
        one_may_speak = is_agreed and candidate.slots == 1 and rival.count(" ") == read.count(" ")
        return is_clean and (max(gains) < -margin_of_both or (one_may_speak and min(gains) < -margin_of_one))

    return frozenset(itertools.compress(itertools.count(), map(is_denied, candidates, image_gains(rows))))


def _spells_out_an_alef(place: SlotContext, rival: str) -> bool:
    """The Quran's own spelling, which is always vowelled, leaves many an alef to a mark."""
    first, read = place.slot.readings[0], place.read.key
    is_vowelled = len(first.vowelled) - len(first.text) >= _FULLY_VOWELLED
    return is_vowelled and len(rival) == len(read) + 1 and rival.replace("ا", "") == read.replace("ا", "")
