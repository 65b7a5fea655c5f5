"""What else a slot may hold: the lattice's paths, other readings, guesses, a join, or nothing."""

import math
from collections.abc import Iterable, Iterator

from warraq.common import arabic
from warraq.common.arabic import BREAK, LONGEST_WORD
from warraq.workers.voting.learned.context import RARE, Candidate, PageContext, SlotContext
from warraq.workers.voting.learned.guesses import ONCE_OR_TWICE, OUTCLASSED, likeliest_guesses
from warraq.workers.voting.lexicon import ENCLITICS
from warraq.workers.voting.words import may_be_a_one, parse, respell

_SURE_SPACE = 0.998
_SETTLING_BIGRAM = 10
_LATTICE_PATHS = 6
_COMMON = 20_000
_COMMA_LOOK_ALIKE = "ء"
_HIJRI = "هـ"
_SON_OF = "ابن"
"""Between two names it loses its alef, except at the start of a line, which the corpus cannot know."""
_NUMBERS = arabic.CLASS_TOKENS - {BREAK}


def candidates(place: SlotContext, page: PageContext, proposed: Iterable[str] = ()) -> list[Candidate]:
    """The word as read, then its rivals if it is in doubt. `proposed` are words that look like its image."""
    found = {place.read.key: Candidate(place.text, "read")}
    if is_open(place, page):
        for candidate in _rivals(place, page, proposed):
            found.setdefault(parse(candidate.text).key, candidate)
    if join := _join(place, page):
        found.setdefault(parse(join.text).key, join)
    return list(found.values())


def is_open(place: SlotContext, page: PageContext) -> bool:
    """Whether a slot is worth a search. Numbers, foreign words, punctuation and listed words never are."""
    key, lexicon = place.read.key, page.lexicon
    if not (lexicon.covers(key) or any(map(lexicon.covers, key))) or len(key) > LONGEST_WORD:
        return False
    if lexicon.is_listed(key) or sum(map(str.isdecimal, key)) > 1 or place.read.core == _HIJRI:
        return False
    if place.starts_line and key == _SON_OF:
        return False
    if (
        any(parse(reading.text).key != key for reading in place.slot.readings)
        or lexicon.count(key) <= ONCE_OR_TWICE
    ):
        return True
    if place.paths:
        return max(len(place.paths), len(place.second_paths)) > 1 or len(key) == 1
    return min(place.bigrams) < _SETTLING_BIGRAM or len(key) == 1


def _rivals(place: SlotContext, page: PageContext, proposed: Iterable[str]) -> Iterator[Candidate]:
    read, lexicon = place.read, page.lexicon
    yield from (Candidate(text, "lattice") for text in _likeliest_paths(place, page))
    for reading in place.slot.readings:
        if lexicon.covers((other := parse(reading.text)).key):
            # The line reader is the better judge of punctuation.
            text = read.around(other.core) if place.paths else reading.text
            yield Candidate(place.paths[other.key].text if other.key in place.paths else text, "reading")
    if not lexicon.covers(read.key):
        return
    if _may_be_speck(place, page):
        yield Candidate(read.leading + read.trailing, "speck")
    if read.core.endswith(_COMMA_LOOK_ALIKE) and not place.paths:
        comma = "" if arabic.ends_clause(read.trailing) else "،"
        yield Candidate(read.around(read.core[:-1] + comma), "comma")
    guesses = likeliest_guesses(place, page)
    for key, origin in [*guesses, *((key, "word-index") for key in proposed)]:
        yield Candidate(read.around(respell(read.core, lexicon.spelling(key))), origin)


def _may_be_speck(place: SlotContext, page: PageContext) -> bool:
    key = place.read.key
    if len(key) > 2 or (len(key) == 2 and page.lexicon.count(key) >= _COMMON):
        return False
    # Without a lattice to deny them, a conjunction, (أ), د. and the ص or م beside a number are printed.
    is_abbreviation = place.read.trailing[:1] in (".", ")", "-") or not _NUMBERS.isdisjoint(
        (place.history[-1], place.after[0])
    )
    return bool(place.paths) or key == _COMMA_LOOK_ALIKE or not (key == "و" or is_abbreviation)


def _likeliest_paths(place: SlotContext, page: PageContext) -> list[str]:
    """The lattice's strings that deserve the full evidence: known words first, unknown ones if strong."""
    lexicon, splits = page.lexicon, page.options.uses("splits")
    scores = {}
    paths = place.second_paths | place.paths
    for key, path in paths.items():
        if key == place.read.key or (lexicon.covers(key) and (splits or " " not in key)):
            words = key.split(" ")
            rarity = sum(math.log(lexicon.count(word) + 0.05) for word in words) - 12 * (len(words) - 1)
            seen = max(path.log_prob, place.second_paths.get(key, path).log_prob)
            scores[key] = seen + 0.6 * rarity + math.log1p(page.counts[key])
    lowest = max(scores.values(), default=0.0) - OUTCLASSED
    scores.pop(place.read.key, None)
    ranked = sorted((key for key in scores if scores[key] > lowest), key=lambda key: -scores[key])
    return [paths[key].text for key in ranked[:_LATTICE_PATHS]]


def _join(place: SlotContext, page: PageContext) -> Candidate | None:
    other, lexicon = place.next, page.lexicon
    if not other or not page.options.uses("splits"):
        return None
    first, second = place.read.key, other.read.key
    if not (lexicon.covers(first) and lexicon.covers(second)) or all(map(lexicon.is_listed, (first, second))):
        return None
    if may_be_a_one(place.slot) or may_be_a_one(other.slot):
        return None
    if first == "و" and not place.slot.readings[0].source:
        return None  # Many writers detach the conjunction, and bare text cannot show that this one did not.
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
