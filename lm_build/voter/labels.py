"""What each slot should have read, found by aligning a page's readings with its transcription."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from rapidfuzz.distance import Indel, Levenshtein

from warraq.common import arabic

_WIDEST_GAP = 14
_MOVES = ((1, 1), (1, 2), (1, 3), (2, 1), (1, 0), (0, 1))


class Label(NamedTuple):
    """The truth of `slots` slots from this one on: two for a word cut in two, whose second half has 0."""

    text: str
    slots: int = 1


@functools.lru_cache(maxsize=1 << 16)
def scored(text: str) -> str:
    """What counts of a text. Transcriptions do not follow the print on hamza, digits or punctuation."""
    return " ".join(arabic.scored_words(text))


def word_errors(text: str, truth: str) -> int:
    return Levenshtein.distance(scored(text).split(), scored(truth).split())


def label(texts: Sequence[str], truth: str) -> list[Label | None]:
    """A label for each text; None for punctuation, and for print that the transcription leaves out."""
    units = [n for n, text in enumerate(texts) if scored(text)]
    read, true = [scored(texts[n]) for n in units], scored(truth).split()
    found: list[Label | None] = []
    done = 0
    for block in Indel.opcodes(read, true).as_matching_blocks():
        found += _label_gap(read[len(found) : block.a], true[done : block.b])
        found += map(Label, true[block.b : (done := block.b + block.size)])
    labels: list[Label | None] = [None] * len(texts)
    for unit, unit_label in zip(units, found, strict=True):
        # Transcribers spell this ligature out in several ways, or abbreviate it.
        labels[unit] = None if "ﷺ" in texts[unit] else unit_label
    return labels


def _label_gap(read: Sequence[str], true: Sequence[str]) -> list[Label | None]:
    if not read or max(len(read), len(true)) > _WIDEST_GAP:
        return [None] * len(read)
    labels: list[Label | None] = []
    for seen, printed in _cheapest_pairing(read, true):
        one, other = "".join(seen), " ".join(printed)
        if not printed:
            is_speck = len(one) <= 2 and len(read) - len(true) <= 2
            labels.append(Label("") if is_speck else None)
        elif Levenshtein.normalized_distance(one, other) > (0.8 if len(read) == len(true) else 0.6):
            is_short = len(read) == len(true) == 1 and max(len(one), len(other)) <= 3
            labels += [Label(other) if is_short else None] * len(seen)
        else:
            labels += [Label(other, len(seen)), Label(other, 0)][: len(seen)]
    return labels


def _cheapest_pairing(read: Sequence[str], true: Sequence[str]) -> list[tuple[Sequence[str], Sequence[str]]]:
    best: dict[tuple[int, int], tuple[float, int, int]] = {(0, 0): (0.0, 0, 0)}
    for i in range(len(read) + 1):
        for j in range(0 if i else 1, len(true) + 1):
            best[i, j] = min(
                (best[i - a, j - b][0] + _cost(read[i - a : i], true[j - b : j]), a, b)
                for a, b in _MOVES
                if a <= i and b <= j
            )
    pairs = []
    i, j = len(read), len(true)
    while i or j:
        _, a, b = best[i, j]
        pairs.append((read[i - a : i], true[j - b : j]))
        i, j = i - a, j - b
    return pairs[::-1]


def _cost(seen: Sequence[str], printed: Sequence[str]) -> float:
    distance = Levenshtein.distance("".join(seen), " ".join(printed))
    return distance + 0.4 * (len(seen) != len(printed)) + 0.2 * (len(seen) > 1) * (distance > 0)
