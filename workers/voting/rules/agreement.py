"""What every reading shows alike is never changed without a mark.

The vote is usually right to change such a word. But its confidence was learnt mostly from misread words,
and cannot tell those from a rare name or a misprint that the readers saw truly.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from warraq.common.document import DOUBTFUL_BELOW
from warraq.common.stages import Slot, Verdict
from warraq.workers.voting.lexicon import Lexicon
from warraq.workers.voting.words import is_read_alike, parse


def with_overruling_marked(
    verdicts: Iterable[Verdict], slots: Sequence[Slot], lexicon: Lexicon
) -> Iterator[Verdict]:
    position = 0
    for verdict in verdicts:
        own = slots[position : (position := position + verdict.slots)]
        yield marked(verdict) if overrules_every_reading(verdict, own, lexicon) else verdict


def overrules_every_reading(verdict: Verdict, slots: Sequence[Slot], lexicon: Lexicon) -> bool:
    """`slots` are the verdict's own: one, or two for a join."""
    as_read = " ".join(slot.readings[0].text for slot in slots)
    is_changed = parse(verdict.text).key != parse(as_read).key
    return is_changed and all(_is_vouched_for(slot, lexicon) for slot in slots)


def marked(verdict: Verdict) -> Verdict:
    """Its confidence stays, because that is still the best estimate of its being right."""
    return replace(verdict, flags=tuple(dict.fromkeys((*verdict.flags, "doubtful"))))


def _is_vouched_for(slot: Slot, lexicon: Lexicon) -> bool:
    first, *others = slot.readings
    if not first.source:  # Bare text, of which no reader has seen the image.
        return False
    if others:
        return is_read_alike(slot)
    # A lone reading vouches for nothing if it doubts itself and is no word.
    return first.confidence >= DOUBTFUL_BELOW or lexicon.is_real(parse(first.text).key)
