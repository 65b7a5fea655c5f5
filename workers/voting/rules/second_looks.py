"""What the Arabic language model cannot judge: figures, Latin words and hamza.

Several looks at the image decide, with the word counts of English and French for Latin words. A rival
must be something that the reader saw, so no digit or sign changes without evidence from the image.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from warraq.common.arabic import fold, split_affixes
from warraq.common.document import DOUBTFUL_BELOW, Alternative
from warraq.common.lattice import Lattice
from warraq.common.ngram.latin import RAREST, latin_log_prob
from warraq.common.order import LATIN, has_figures, letter_counts
from warraq.common.stages import RESCALED, Slot, Verdict
from warraq.workers.voting.baselines.simple import MOST_ALTERNATIVES
from warraq.workers.voting.lexicon import Lexicon
from warraq.workers.voting.paths import likely_paths
from warraq.workers.voting.words import ALEF, may_be_a_one

_USUAL_SPELLING = 0.5
"""In nats: enough to settle a near tie, and too little to overrule what is clearly printed."""
_LATIN_WEIGHT, _LATIN_DEPTH = 0.55, 6.0
_LATIN_WORD = re.compile(f"[{LATIN}]+(?:['-][{LATIN}]+)*")
_FIGURE_DEPTH = 2.0
_NUMBER = re.compile(r"[0-9]+(?:[.,:/][0-9]+)*|[٠-٩]+(?:[.,:/٫٬][٠-٩]+)*")
_MIXED_DIGITS = re.compile(r"[٠-٩][0-9A-Za-z]|[0-9A-Za-z][٠-٩]|[0-9]O|O[0-9]")
_SHORTEST_LATIN_WORD = 2
"""A lone letter is as often a symbol, which counts would mislead."""
_MIXED_CASE = 2.0
_ELIDED_ARTICLE = re.compile(r"\bI(?='(?!(?:m|d|ll|ve)\b)\w)")
"""French l', which prints as a capital I does in sans type."""


def with_second_looks(
    verdicts: Sequence[Verdict], slots: Sequence[Slot], lexicon: Lexicon
) -> Iterator[Verdict]:
    position = 0
    for verdict in verdicts:
        slot = slots[position]
        position += verdict.slots
        if not slot.readings[0].lattice or verdict.slots > 1 or verdict.text != slot.readings[0].text:
            yield verdict
        elif has_figures(verdict.text) or may_be_a_one(slot):
            yield _figures(verdict, slot, lexicon)
        else:
            yield _hamza(verdict, slot, lexicon)


def rejudged(verdict: Verdict, chances: dict[str, float]) -> Verdict:
    """The likeliest text wins, and its chance is its confidence."""
    (best, confidence), *others = sorted(chances.items(), key=lambda entry: -entry[1])
    rivals = {text: round(chance, 4) for text, chance in others}
    rivals |= {other.text: other.confidence for other in verdict.alternatives if other.text not in chances}
    flags = {"corrected": best != verdict.text, "doubtful": confidence < DOUBTFUL_BELOW}
    return replace(
        verdict,
        text=best,
        confidence=round(confidence, 4),
        reason="reading" if flags["corrected"] else verdict.reason,
        alternatives=tuple(map(Alternative, rivals, rivals.values()))[:MOST_ALTERNATIVES],
        flags=(
            *(flag for flag, raised in flags.items() if raised),
            *(f for f in verdict.flags if f not in flags),
        ),
    )


def _figures(verdict: Verdict, slot: Slot, lexicon: Lexicon) -> Verdict:
    # The thresholds see the same crowded glyphs as the first reading; only other scales add anything.
    looks = [slot.readings[0], *(r for r in slot.readings[1:] if r.source.endswith(RESCALED))]
    # The first look is at the size that the reader knows best, and weighs as much as all the others.
    lattices = [look.lattice for look in looks[:1] * (len(looks) - 2) + looks if look.lattice]
    texts = [verdict.text] + [look.text for look in looks if look.text and " " not in look.text]
    core = split_affixes(verdict.text)[1]
    if lexicon.is_listed(core):
        return rejudged(verdict, _chances(texts, lattices))
    if len(core) < _SHORTEST_LATIN_WORD or 2 * letter_counts(core)[1] <= len(core):
        # The likeliest frames can spell one glyph twice, as two look-alikes.
        paths = likely_paths(lattices[0], _FIGURE_DEPTH)
        texts += [path.text for key, path in paths.items() if _NUMBER.fullmatch(key)]
        return rejudged(verdict, _chances(texts, lattices, _figure_prior))
    paths = likely_paths(lattices[0], _LATIN_DEPTH)
    texts += [path.text for key, path in paths.items() if _LATIN_WORD.fullmatch(key)]
    texts += [_ELIDED_ARTICLE.sub("l", text) for text in texts]
    if _is_mixed(core):
        texts += [
            verdict.text.replace(core, form) for form in (core.lower(), core.capitalize(), core.upper())
        ]
    if len(set(texts)) == 1:
        return rejudged(verdict, _chances(texts, lattices))
    return rejudged(verdict, _chances(texts, lattices, _latin_prior))


def _figure_prior(text: str) -> float:
    return -_MIXED_CASE * bool(_MIXED_DIGITS.search(text) or text == ALEF)


def _latin_prior(text: str) -> float:
    """In nats above that of an unknown word."""
    core = split_affixes(text)[1]
    if not _LATIN_WORD.fullmatch(core):
        return _figure_prior(text)
    # Capitals are often an abbreviation, which is one letter from many common words.
    weight = _LATIN_WEIGHT / 2 if core.isupper() else _LATIN_WEIGHT
    return weight * (latin_log_prob(core) + RAREST) - _MIXED_CASE * (
        _is_mixed(core) + 3 * bool(_ELIDED_ARTICLE.search(core))
    )


def _is_mixed(word: str) -> bool:
    return word not in (word.lower(), word.upper(), word.title(), word.capitalize())


def _hamza(verdict: Verdict, slot: Slot, lexicon: Lexicon) -> Verdict:
    leading, core, trailing = split_affixes(verdict.text)
    cores = (split_affixes(reading.text)[1] for reading in slot.readings if reading.lattice)
    texts = [leading + other + trailing for other in cores if fold(other) == fold(core)]
    if len(set(texts)) < 2:
        return verdict
    usual = leading + lexicon.spelling(fold(core)) + trailing
    lattices = [reading.lattice for reading in slot.readings if reading.lattice]
    chances = _chances(texts, lattices, lambda text: _USUAL_SPELLING * (text == usual))
    # The vote's confidence was in the letters; the spellings share it.
    total = sum(chances.values()) or 1
    return rejudged(verdict, {text: verdict.confidence * chance / total for text, chance in chances.items()})


def _chances(
    texts: Iterable[str], lattices: Sequence[Lattice], prior: Callable[[str], float] = lambda _: 0.0
) -> dict[str, float]:
    """What the lattices give to none of the texts is the chance that all are wrong."""
    seen = {text: _mean_score(text, lattices) for text in dict.fromkeys(texts)}
    weights = {text: math.exp(score + prior(text)) for text, score in seen.items()}
    total = sum(weights.values()) + max(0.0, 1 - sum(map(math.exp, seen.values())))
    return {text: weight / total for text, weight in weights.items()}


def _mean_score(text: str, lattices: Sequence[Lattice]) -> float:
    """A lattice that is listed several times, to weigh more, is scored once."""
    distinct = {id(one): one for one in lattices}
    scores = {key: one.score(text) for key, one in distinct.items()}
    return sum(scores[id(one)] for one in lattices) / len(lattices)
