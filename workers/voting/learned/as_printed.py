"""On clean print, a word that every look is sure of stands against the language model.

Transcribers mend misprints and old spellings, so weights that were fitted to their work would too.
"""

from collections.abc import Sequence

from warraq.workers.voting.learned.context import Candidate, PageContext, SlotContext
from warraq.workers.voting.learned.evidence import best_image_gains
from warraq.workers.voting.learned.network import Floats
from warraq.workers.voting.words import parse

_CLEAN_PAGE = 0.035
"""The reader's mean doubt on print where it can be taken at its word."""
_REAL_WORD_COUNT = 10
_REAL_WORD_MARGIN, _MISPRINT_MARGIN = 3.0, 6.0
"""In nats, over a rival."""


def denied_rivals(
    place: SlotContext, candidates: Sequence[Candidate], rows: Floats, page: PageContext
) -> frozenset[int]:
    """Those that the image plainly does not show. They can make the word doubtful, but not replace it."""
    if len(candidates) == 1 or not place.paths or page.mean_doubt > _CLEAN_PAGE:
        return frozenset()
    margin = _REAL_WORD_MARGIN if page.lexicon.count(place.read.key) >= _REAL_WORD_COUNT else _MISPRINT_MARGIN
    return frozenset(
        number
        for number, gain in enumerate(best_image_gains(rows))
        if gain < -margin and not page.lexicon.is_listed(parse(candidates[number].text).key)
    )
