"""Voting with context information (Habeeb 2016), to the letter."""

from collections.abc import Sequence

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from warraq.common.arabic import BREAK
from warraq.common.stages import Slot, Verdict
from warraq.workers.voting.baselines.simple import commonest, majority, majority_of_known, verdict_for
from warraq.workers.voting.lexicon import Lexicon
from warraq.workers.voting.words import advanced, following, parse, respell

_FARTHEST = 3


def vote(slots: Sequence[Slot], lexicon: Lexicon) -> list[Verdict]:
    """Each word that is chosen is context for the next; the words to come stand as their majorities."""
    ahead = [parse(majority_of_known(slot, lexicon).text).tokens for slot in slots]
    history: tuple[str, ...] = (BREAK,)
    verdicts = []
    for index, slot in enumerate(slots):
        verdicts.append(_choose(slot, history, following(ahead, index + 1), lexicon))
        history = advanced(history, parse(verdicts[-1].text).tokens)
    return verdicts


def _choose(slot: Slot, history: tuple[str, ...], after: tuple[str, ...], lexicon: Lexicon) -> Verdict:
    usual = parse(text := commonest(slot.readings))
    if not lexicon.covers(usual.key):
        return majority(slot)
    keys = [key for reading in slot.readings if lexicon.covers(key := parse(reading.text).key)]
    known = [
        commonest([reading for reading in slot.readings if parse(reading.text).key == key])
        for key in dict.fromkeys(keys)
        if lexicon.count(key)
    ]
    if len(known) == 1:
        return verdict_for(known[0], slot, "lexicon")
    if known:
        likeliest = max(known, key=lambda text: lexicon.log_prob(history, parse(text).tokens + after))
        return verdict_for(likeliest, slot, "context")

    left = BREAK if usual.tokens[0] == BREAK else history[-1]
    right = BREAK if usual.tokens[-1] == BREAK else after[0]
    words, reason = _seen_between(left, right, lexicon), "context-word"
    if not words:
        words, reason = _near_words(keys, lexicon), "near-word"
    if not words:
        return verdict_for(text, slot, "majority", ("unknown",))
    distances = process.cdist(keys, words, scorer=Levenshtein.distance)
    nearest = words[np.lexsort((distances.sum(axis=0), distances.min(axis=0)))[0]]
    corrected = usual.around(respell(usual.core, lexicon.spelling(nearest)))
    return verdict_for(corrected, slot, reason, ("corrected",))


def _seen_between(left: str, right: str, lexicon: Lexicon) -> list[str]:
    """The words seen between both neighbours, or else beside one; commonest first."""
    model = lexicon.model
    between = [] if BREAK in (left, right) else list(filter(lexicon.covers, model.middles(left, right)))
    if between:
        return between
    after_left = {} if left == BREAK else model.followers(left)
    before_right = {} if right == BREAK else model.predecessors(right)
    return list(filter(lexicon.covers, after_left | before_right))


def _near_words(keys: Sequence[str], lexicon: Lexicon) -> list[str]:
    for distance in range(1, _FARTHEST + 1):
        if words := [word for key in keys for word, _ in lexicon.near(key, distance) if lexicon.covers(word)]:
            return words
    return []
