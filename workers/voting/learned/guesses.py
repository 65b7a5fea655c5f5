"""Words that no reader gave: confusions undone, near words, words of the context or the page, and splits."""

import math
from collections.abc import Iterable, Iterator

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from warraq.common.arabic import BREAK
from warraq.workers.voting.learned.context import RARE, PageContext, SlotContext
from warraq.workers.voting.letters import skeleton

ONCE_OR_TWICE = 2
"""A word seen no more often may be one of the corpus's own typing errors."""
OUTCLASSED = 7.0
"""A candidate this many nats behind the best, by a rough score, is given up."""

_LOST = 0.5  # A lattice that is less sure than this may not hold the word at all.
_NEAR_WORDS, _FAR_WORDS, _CONTEXT_WORDS = 20, 80, 100
_MOST_PARTS = 4
_CHEAP, _COSTLY = 4.5, 6.5
_GUESSES_BESIDE_LATTICE, _GUESSES = 3, 8


def likeliest_guesses(place: SlotContext, page: PageContext) -> list[tuple[str, str]]:
    """Keys and origins of the few guesses that deserve the full evidence, by a noisy-channel score."""
    guesses = _guesses(place, page)
    history, after = place.history[-1:], place.after[:1]

    def score(key: str) -> float:
        context = page.log_prob(history, (*key.split(" "), *after))
        return context + 2 * math.log1p(page.counts[key]) - page.confusions.cost(place.read.key, key)

    if not (scores := {key: score(key) for key in guesses if page.lexicon.covers(key)}):
        return []
    as_read = (
        page.log_prob(history, (place.read.key, *after)) if page.lexicon.count(place.read.key) else -math.inf
    )
    lowest = max(*scores.values(), as_read) - OUTCLASSED
    ranked = sorted((key for key in scores if scores[key] > lowest), key=lambda key: -scores[key])
    return [(key, guesses[key]) for key in ranked[: _GUESSES_BESIDE_LATTICE if place.paths else _GUESSES]]


def _guesses(place: SlotContext, page: PageContext) -> dict[str, str]:
    """Known words that no reader gave, by key, with their origins. A rare word gets a wider search."""
    key, lexicon, uses = place.read.key, page.lexicon, page.options.uses
    count = lexicon.count(key)
    found: dict[str, str] = {}
    if place.paths and count and (place.is_sure or (count >= RARE and any(place.bigrams))):
        return found
    is_blind = not place.paths or place.confidence < _LOST
    if count < RARE and len(key) > 1:
        if uses("splits") and " " not in key:
            found |= dict.fromkeys(
                _splits(key, page, _MOST_PARTS if place.paths and not count else 2), "split"
            )
        if uses("near-words"):
            far = count <= ONCE_OR_TWICE and is_blind
            found |= dict.fromkeys(_near_words(place, page, far), "near-word")
        if not count:
            found |= dict.fromkeys(_close_to(key, page.counts), "document")
    if page.uses_context and is_blind:
        found |= dict.fromkeys(_context_words(place, page), "context-word")
    if uses("confusions"):
        expansions = page.confusions.expansions(key)
        known = (word for word, cost in expansions.items() if cost < _COSTLY or count < RARE)
        found |= {word: "confusion" for word in known if lexicon.count(word) * 50 > count}
        if not count and not place.paths:
            cheap = (word for word, cost in expansions.items() if cost < _CHEAP)
            found |= dict.fromkeys(filter(lexicon.is_known, cheap), "confusion")
    if " " in key and lexicon.count(whole := key.replace(" ", "")):
        found[whole] = "join"
    found.pop(key, None)
    return found


def _splits(key: str, page: PageContext, most_parts: int, least_count: int = ONCE_OR_TWICE) -> Iterator[str]:
    """Tight old type leaves no space between several words in a row. The more parts, the commoner each."""
    count = page.lexicon.count
    for cut in range(2, len(key) - 1):
        first, rest = key[:cut], key[cut:]
        if count(first) > least_count and count(rest) > least_count:
            yield f"{first} {rest}"
        if most_parts > 2 and count(first) > RARE:
            yield from (f"{first} {others}" for others in _splits(rest, page, most_parts - 1, RARE))


def _near_words(place: SlotContext, page: PageContext, far: bool) -> list[str]:
    """The lexicon's near words that are common, differ in dots rather than strokes, or suit a neighbour."""
    key, lexicon = place.read.key, page.lexicon
    strokes = skeleton(key)

    def promise(near: tuple[str, int]) -> float:
        word, edits = near
        fits = bool(page.seen(place.history[-1], word)) + bool(page.seen(word, place.after[0]))
        changes = edits + Levenshtein.distance(strokes, skeleton(word))
        return 0.6 * math.log(lexicon.count(word)) + 2 * fits - 3 * changes

    near = lexicon.near(key, 2, _FAR_WORDS) if far and len(key) > 3 else lexicon.near(key, 1, _NEAR_WORDS)
    return [word for word, _ in sorted(near, key=promise, reverse=True)[:_GUESSES]]


def _context_words(place: SlotContext, page: PageContext) -> list[str]:
    left, key, right = place.history[-1], place.read.key, place.after[0]
    if BREAK in (left, right) or all(place.bigrams):
        return []
    return _close_to(key, page.lexicon.model.middles(left, right, _CONTEXT_WORDS))


def _close_to(key: str, words: Iterable[str]) -> list[str]:
    edits = min(3, (len(key) + 1) // 2)
    close = process.extract(key, list(words), scorer=Levenshtein.distance, score_cutoff=edits, limit=4)
    return [word for word, _, _ in close]
