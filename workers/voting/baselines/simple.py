"""Votes that look at one slot alone: the first reading, the majority, the majority of known words."""

from collections import Counter
from collections.abc import Sequence

from warraq.common.document import Alternative
from warraq.common.stages import Slot, SlotReading, Verdict
from warraq.workers.voting.lexicon import Lexicon
from warraq.workers.voting.words import parse

MOST_ALTERNATIVES = 5


def first(slot: Slot) -> Verdict:
    return verdict_for(slot.readings[0].text, slot, "first")


def majority(slot: Slot) -> Verdict:
    return verdict_for(commonest(slot.readings), slot, "majority")


def majority_of_known(slot: Slot, lexicon: Lexicon) -> Verdict:
    parts = parse(text := commonest(slot.readings))
    if not lexicon.covers(parts.key):
        return majority(slot)
    if known := [reading for reading in slot.readings if lexicon.count(parse(reading.text).key)]:
        return verdict_for(commonest(known), slot, "lexicon")
    return verdict_for(text, slot, "majority", ("unknown",))


def commonest(readings: Sequence[SlotReading]) -> str:
    """The commonest form of the commonest word. The earlier reading wins a tie; an empty one has no vote."""
    texts = [reading.text for reading in readings if reading.text]
    if not texts:
        return ""
    key = Counter(parse(text).key for text in texts).most_common(1)[0][0]
    return Counter(text for text in texts if parse(text).key == key).most_common(1)[0][0]


def verdict_for(text: str, slot: Slot, reason: str, flags: tuple[str, ...] = ()) -> Verdict:
    """A verdict whose confidence is the readers' own, averaged with 0 for each who read another word."""
    shares: dict[str, float] = {}
    forms: dict[str, str] = {}
    for reading in slot.readings:
        key = parse(reading.text).key
        shares[key] = shares.get(key, 0.0) + reading.confidence / len(slot.readings)
        forms.setdefault(key, reading.text)
    confidence = shares.pop(parse(text).key, 0.0)
    others = sorted((key for key in shares if key), key=lambda key: -shares[key])[:MOST_ALTERNATIVES]
    alternatives = tuple(Alternative(forms[key], round(shares[key], 4)) for key in others)
    return Verdict(text, round(confidence, 4), reason, alternatives, flags)
