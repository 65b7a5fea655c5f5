"""What else a slot may hold: readings, confusions, near and context words, splits and joins."""

import math
from collections.abc import Iterable, Iterator

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from warraq.common import arabic
from warraq.common.arabic import BREAK, LONGEST_WORD
from warraq.workers.voting.letters import skeleton
from warraq.workers.voting.lexicon import ENCLITICS
from warraq.workers.voting.places import RARE, Candidate, Place, Survey
from warraq.workers.voting.words import parse, respell

_LOST, _SURE_SPACE = 0.5, 0.998
_ONCE_OR_TWICE = 2  # The corpus has typing errors of its own.
_SETTLING_BIGRAM = 10
_LATTICE_PATHS = 6
_NEAR_WORDS, _FAR_WORDS, _CONTEXT_WORDS = 20, 80, 100
_CHEAP, _COSTLY, _OUTCLASSED = 4.5, 6.5, 7.0
_GUESSES_BESIDE_LATTICE, _GUESSES = 3, 8
_COMMON = 20_000
_COMMA_LOOK_ALIKE = "ء"
_NUMBERS = arabic.CLASS_TOKENS - {BREAK}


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
    if (
        any(parse(reading.text).key != key for reading in place.slot.readings)
        or lexicon.count(key) <= _ONCE_OR_TWICE
    ):
        return True
    if place.paths:
        return len(place.paths) > 1 or len(key) == 1
    return min(place.bigrams) < _SETTLING_BIGRAM or len(key) == 1


def _rivals(place: Place, survey: Survey, proposed: Iterable[str]) -> Iterator[Candidate]:
    read, lexicon = place.read, survey.lexicon
    yield from (Candidate(text, "lattice") for text in _likeliest_paths(place, survey))
    for reading in place.slot.readings:
        if lexicon.covers((other := parse(reading.text)).key):
            # The line reader is the better judge of punctuation.
            text = read.around(other.core) if place.paths else reading.text
            yield Candidate(place.paths[other.key].text if other.key in place.paths else text, "reading")
    if not lexicon.covers(read.key):
        return
    if _may_be_speck(place, survey):
        yield Candidate(read.leading + read.trailing, "speck")
    if read.core.endswith(_COMMA_LOOK_ALIKE) and not place.paths:
        comma = "" if arabic.ends_clause(read.trailing) else "،"
        yield Candidate(read.around(read.core[:-1] + comma), "comma")
    guesses = _likeliest(place, survey, _guesses(place, survey))
    for key, origin in [*guesses, *((key, "word-index") for key in proposed)]:
        yield Candidate(read.around(respell(read.core, lexicon.spelling(key))), origin)


def _may_be_speck(place: Place, survey: Survey) -> bool:
    key = place.read.key
    if len(key) > 2 or (len(key) == 2 and survey.lexicon.count(key) >= _COMMON):
        return False
    # Without a lattice to deny them, a conjunction, (أ), د. and the ص or م beside a number are printed.
    is_abbreviation = place.read.trailing[:1] in (".", ")", "-") or not _NUMBERS.isdisjoint(
        (place.history[-1], place.after[0])
    )
    return bool(place.paths) or key == _COMMA_LOOK_ALIKE or not (key == "و" or is_abbreviation)


def _likeliest_paths(place: Place, survey: Survey) -> list[str]:
    """The lattice's strings that deserve the full evidence: known words first, unknown ones if strong."""
    lexicon, splits = survey.lexicon, survey.options.uses("splits")
    scores = {}
    for key, path in place.paths.items():
        if key == place.read.key or (lexicon.covers(key) and (splits or " " not in key)):
            words = key.split(" ")
            rarity = sum(math.log(lexicon.count(word) + 0.05) for word in words) - 12 * (len(words) - 1)
            scores[key] = path.log_prob + 0.6 * rarity + math.log1p(survey.counts[key])
    lowest = max(scores.values(), default=0.0) - _OUTCLASSED
    scores.pop(place.read.key, None)
    ranked = sorted((key for key in scores if scores[key] > lowest), key=lambda key: -scores[key])
    return [place.paths[key].text for key in ranked[:_LATTICE_PATHS]]


def _guesses(place: Place, survey: Survey) -> dict[str, str]:
    """Known words that no reader gave, by key, with their origins. A rare word gets a wider search."""
    key, lexicon, uses = place.read.key, survey.lexicon, survey.options.uses
    count = lexicon.count(key)
    found: dict[str, str] = {}
    if place.paths and count and (place.is_sure or (count >= RARE and any(place.bigrams))):
        return found
    is_blind = not place.paths or place.confidence < _LOST
    if count < RARE and len(key) > 1:
        if uses("splits") and " " not in key:
            cuts = (f"{key[:cut]} {key[cut:]}" for cut in range(2, len(key) - 1))
            found |= {
                cut: "split" for cut in cuts if min(map(lexicon.count, cut.split(" "))) > _ONCE_OR_TWICE
            }
        if uses("near-words"):
            found |= dict.fromkeys(
                _near_words(place, survey, far=count <= _ONCE_OR_TWICE and is_blind), "near-word"
            )
        if not count:
            found |= dict.fromkeys(_close_to(key, survey.counts), "document")
    if survey.uses_context and is_blind:
        found |= dict.fromkeys(_context_words(place, survey), "context-word")
    if uses("confusions"):
        expansions = survey.confusions.expansions(key)
        known = (word for word, cost in expansions.items() if cost < _COSTLY or count < RARE)
        found |= {word: "confusion" for word in known if lexicon.count(word) * 50 > count}
        if not count and not place.paths:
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
    if BREAK in (left, right) or all(place.bigrams):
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
    return [(key, guesses[key]) for key in ranked[: _GUESSES_BESIDE_LATTICE if place.paths else _GUESSES]]


def _join(place: Place, survey: Survey) -> Candidate | None:
    other, lexicon = place.next, survey.lexicon
    if not other or not survey.options.uses("splits"):
        return None
    first, second = place.read.key, other.read.key
    if not (lexicon.covers(first) and lexicon.covers(second)) or all(map(lexicon.is_listed, (first, second))):
        return None
    is_fragment = second in ENCLITICS or min(lexicon.count(first), lexicon.count(second)) < RARE
    if not (lexicon.is_known(first + second) if is_fragment else lexicon.count(first + second)):
        return None
    before, after = place.slot.readings[0].lattice, other.slot.readings[0].lattice
    if before and after and place.bigrams[1]:
        between = before.frames[len(before.frames) // 2 :] + after.frames[: len(after.frames) // 2]
        if any(frame.get(" ", 0) > _SURE_SPACE for frame in between):
            return None
    core = respell(place.read.core + other.read.core, lexicon.spelling(first + second))
    return Candidate(place.read.leading + core + other.read.trailing, "join", 2)
