"""What else a slot may hold: readings, confusions, near and context words, splits and joins."""

import math
from collections.abc import Iterable, Iterator

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from warraq.common import arabic
from warraq.common.arabic import BREAK, LONGEST_WORD
from warraq.workers.voting.letters import skeleton
from warraq.workers.voting.places import Candidate, Place, Survey
from warraq.workers.voting.words import parse, respell

_SURE, _FAIRLY_SURE = 0.995, 0.9
_RARE, _SETTLING_BIGRAM = 30, 10
_LATTICE_PATHS, _FAINTEST_PATH = 8, -11.0
_NEAR_WORDS, _FAR_WORDS, _CONTEXT_WORDS = 20, 80, 100
_CHEAP, _COSTLY, _OUTCLASSED = 4.5, 6.5, 7.0
_GUESSES_BESIDE_LATTICE, _GUESSES = 3, 8
_COMMON = 20_000
_COMMA_LOOK_ALIKE = "ء"


def candidates(place: Place, survey: Survey, proposed: Iterable[str] = ()) -> list[Candidate]:
    """The word as read, then its rivals if it is in doubt. `proposed` are words that look like its image."""
    found = {place.read.key: Candidate(place.text, "read")}
    if is_open(place, survey):
        for candidate in _rivals(place, survey, proposed):
            found.setdefault(parse(candidate.text).key, candidate)
    if join := _join(place, survey):
        found.setdefault(parse(join.text).key, join)
    return list(found.values())


def is_open(place: Place, survey: Survey) -> bool:
    """Whether a slot is worth a search. Numbers, foreign words, punctuation and listed words never are."""
    key, lexicon = place.read.key, survey.lexicon
    if not (lexicon.covers(key) or any(map(lexicon.covers, key))) or len(key) > LONGEST_WORD:
        return False
    if lexicon.is_listed(key):
        return False
    if any(parse(reading.text).key != key for reading in place.slot.readings) or not lexicon.count(key):
        return True
    if place.slot.readings[0].lattice and place.confidence >= _SURE:
        return False
    fits = survey.seen(place.history[-1], key), survey.seen(key, place.after[0])
    if place.slot.readings[0].lattice:
        return place.confidence < _FAIRLY_SURE or not all(fits)
    return min(fits) < _SETTLING_BIGRAM or len(key) == 1


def _rivals(place: Place, survey: Survey, proposed: Iterable[str]) -> Iterator[Candidate]:
    read, lexicon = place.read, survey.lexicon
    for reading in place.slot.readings:
        if lexicon.covers(parse(reading.text).key):
            yield Candidate(reading.text, "reading")
    for text, log_prob in place.lattices[0].best(_LATTICE_PATHS) if place.lattices else ():
        path = parse(text)
        allowed = lexicon.covers(path.key) and (" " not in path.key or survey.options.uses("splits"))
        if allowed and log_prob > _FAINTEST_PATH and path.key != read.key:
            yield Candidate(path.around(respell(read.core, lexicon.spelling(path.key))), "lattice")
    if not lexicon.covers(read.key):
        return
    if len(read.key) == 1 or (len(read.key) == 2 and lexicon.count(read.key) < _COMMON):
        yield Candidate(read.leading + read.trailing, "speck")
    if read.core.endswith(_COMMA_LOOK_ALIKE) and not place.lattices:
        comma = "" if arabic.ends_clause(read.trailing) else "،"
        yield Candidate(read.around(read.core[:-1] + comma), "comma")
    guesses = _likeliest(place, survey, _guesses(place, survey))
    for key, origin in [*guesses, *((key, "word-index") for key in proposed)]:
        yield Candidate(read.around(respell(read.core, lexicon.spelling(key))), origin)


def _guesses(place: Place, survey: Survey) -> dict[str, str]:
    """Known words that no reader gave, by key, with their origins. A rare word gets a wider search."""
    key, lexicon, uses = place.read.key, survey.lexicon, survey.options.uses
    count = lexicon.count(key)
    found: dict[str, str] = {}
    if place.lattices and count:
        return found
    if count < _RARE and len(key) > 1:
        if uses("splits") and " " not in key:
            cuts = (f"{key[:cut]} {key[cut:]}" for cut in range(2, len(key) - 1))
            found |= {cut: "split" for cut in cuts if min(map(lexicon.count, cut.split(" "))) >= _RARE}
        if uses("near-words"):
            found |= dict.fromkeys(
                _near_words(place, survey, far=count < 3 and not place.lattices), "near-word"
            )
        if not count:
            found |= dict.fromkeys(_close_to(key, survey.counts), "document")
    if survey.uses_context and not place.lattices:
        found |= dict.fromkeys(_context_words(place, survey), "context-word")
    if uses("confusions"):
        expansions = survey.confusions.expansions(key)
        known = (word for word, cost in expansions.items() if cost < _COSTLY or count < _RARE)
        found |= {word: "confusion" for word in known if lexicon.count(word) * 50 > count}
        if not count:
            found |= {
                w: "confusion" for w, cost in expansions.items() if cost < _CHEAP and lexicon.is_known(w)
            }
    if " " in key and lexicon.count(whole := key.replace(" ", "")):
        found[whole] = "join"
    found.pop(key, None)
    return found


def _near_words(place: Place, survey: Survey, far: bool) -> list[str]:
    """The lexicon's near words that are common, differ in dots rather than strokes, or suit a neighbour."""
    key, lexicon = place.read.key, survey.lexicon
    strokes = skeleton(key)

    def promise(near: tuple[str, int]) -> float:
        word, edits = near
        fits = bool(survey.seen(place.history[-1], word)) + bool(survey.seen(word, place.after[0]))
        changes = edits + Levenshtein.distance(strokes, skeleton(word))
        return 0.6 * math.log(lexicon.count(word)) + 2 * fits - 3 * changes

    near = lexicon.near(key, 2, _FAR_WORDS) if far and len(key) > 3 else lexicon.near(key, 1, _NEAR_WORDS)
    return [word for word, _ in sorted(near, key=promise, reverse=True)[:_GUESSES]]


def _context_words(place: Place, survey: Survey) -> list[str]:
    left, key, right = place.history[-1], place.read.key, place.after[0]
    if BREAK in (left, right) or (survey.seen(left, key) and survey.seen(key, right)):
        return []
    return _close_to(key, survey.lexicon.model.middles(left, right, _CONTEXT_WORDS))


def _close_to(key: str, words: Iterable[str]) -> list[str]:
    edits = min(3, (len(key) + 1) // 2)
    close = process.extract(key, list(words), scorer=Levenshtein.distance, score_cutoff=edits, limit=4)
    return [word for word, _, _ in close]


def _likeliest(place: Place, survey: Survey, guesses: dict[str, str]) -> list[tuple[str, str]]:
    """The few guesses that deserve the full evidence, by a plain noisy-channel score."""
    history, after = place.history[-1:], place.after[:1]

    def score(key: str) -> float:
        context = survey.log_prob(history, (*key.split(" "), *after))
        return context + 2 * math.log1p(survey.counts[key]) - survey.confusions.cost(place.read.key, key)

    if not (scores := {key: score(key) for key in guesses if survey.lexicon.covers(key)}):
        return []
    as_read = (
        survey.log_prob(history, (place.read.key, *after))
        if survey.lexicon.count(place.read.key)
        else -math.inf
    )
    lowest = max(*scores.values(), as_read) - _OUTCLASSED
    ranked = sorted((key for key in scores if scores[key] > lowest), key=lambda key: -scores[key])
    return [(key, guesses[key]) for key in ranked[: _GUESSES_BESIDE_LATTICE if place.lattices else _GUESSES]]


def _join(place: Place, survey: Survey) -> Candidate | None:
    other, lexicon = place.next, survey.lexicon
    if not other or not survey.options.uses("splits"):
        return None
    first, second = place.read.key, other.read.key
    if not (lexicon.count(first + second) and lexicon.covers(first) and lexicon.covers(second)):
        return None
    if lexicon.is_listed(first) and lexicon.is_listed(second):
        return None
    core = respell(place.read.core + other.read.core, lexicon.spelling(first + second))
    return Candidate(place.read.leading + core + other.read.trailing, "join", 2)
