"""Word slots: where they lie in a line, and what each reading puts in them.

Slots are fixed once. Every other reading is shared out among them by position, so that no
character alignment is needed however a reader splits or joins words (Habeeb 2016).
"""

import bisect
import itertools
import re
from collections.abc import Iterable, Sequence

import numpy as np

from warraq.common.line_geometry import band_ink
from warraq.common.order import has_figures, logical_characters
from warraq.common.stages import Glyph, Grey, JobResult, SlotReading, Span
from warraq.workers.recognition.consistency import consistent
from warraq.workers.recognition.reader import least_confidence, spelt, split_words

_SPACE_AT_PUNCTUATION = re.compile(r"(?<=[(\[«]) | (?=[)\]».،؛:؟!,])")


def slots_from_glyphs(image: Grey, band: Span, glyphs: Sequence[Glyph]) -> list[Span]:
    """Slots from right to left that fill the line, cut where the reader saw a space and the ink is least."""
    words = split_words(glyphs)
    if not words:
        return []
    ink = band_ink(image, band).sum(axis=0).tolist()
    reach = (band[1] - band[0]) // 6
    cuts = [image.shape[1]]
    for before, after in itertools.pairwise(words):
        # A letter fires anywhere within its own ink, or just beside it.
        right = min(int(min(before[-1].x + reach, before[0].x)), cuts[-1] - 1)
        left = min(int(max(after[0].x - reach, after[-1].x)) + 1, right)
        cuts.append(max(0, left + _middle_of_gap(ink[left : right + 1])) if left > 0 else 0)
    return [(left, right) for right, left in itertools.pairwise([*cuts, 0])]


def _middle_of_gap(ink: list[int]) -> int:
    """The middle of the longest run of the emptiest columns."""
    emptiest = bytes(map(min(ink).__eq__, ink))
    longest = max(emptiest.split(b"\0"))
    return emptiest.rfind(longest) + len(longest) // 2


def own_readings(result: JobResult) -> list[SlotReading]:
    """The reading that the slots were cut from: one of its words to each."""
    words = split_words(result.glyphs)
    # The lattice is cut at its own spaces, which may lie a little off the gaps in the ink.
    edges = [
        np.inf,
        *((before[-1].x + after[0].x) / 2 for before, after in itertools.pairwise(words)),
        -np.inf,
    ]
    return [_reading(result, word, edges[i + 1], edges[i]) for i, word in enumerate(words)]


def shared_readings(result: JobResult, slots: Sequence[Span], wanted: Iterable[int]) -> list[SlotReading]:
    """What `result` puts in the `wanted` ones of `slots`, by position."""
    lefts = [-left for left, _ in slots]
    filled: list[list[Glyph]] = [[] for _ in slots]
    for word in split_words(result.glyphs):
        places = [min(bisect.bisect_left(lefts, -glyph.x), len(slots) - 1) for glyph in word]
        commonest = max(dict.fromkeys(places), key=places.count)
        # One letter over the edge is a stray position; more is a lost space.
        if places.count(commonest) >= max(2, len(word) - 1):
            places = [commonest] * len(word)
        for place in set(places):
            if filled[place]:
                filled[place].append(Glyph(" ", word[0].x, 1.0))
        for place, glyph in zip(places, word, strict=True):
            filled[place].append(glyph)

    edges = [np.inf]
    for (left, _), (before, after) in zip(slots, itertools.pairwise(filled), strict=False):
        edges.append((before[-1].x + after[0].x) / 2 if before and after else left)
    edges.append(-np.inf)
    return [_reading(result, filled[i], edges[i + 1], edges[i]) for i in wanted]


def logical_slot_order(texts: Sequence[str]) -> list[int]:
    """The order in which slots are read: from the right, but a Latin phrase from its left."""
    if not has_figures("".join(texts)):
        return list(range(len(texts)))
    printed = " ".join(text or "?" for text in texts)
    owners = [slot for slot, text in enumerate(texts) for _ in f"{text or '?'} "]
    # A word goes where its letters do: its brackets may belong to the whole phrase.
    wordy = [any(map(str.isalnum, text)) for text in texts]
    telling = (i for i, _ in logical_characters(printed) if printed[i].isalnum() or not wordy[owners[i]])
    return list(dict.fromkeys(owners[index] for index in telling))


def _reading(result: JobResult, glyphs: Sequence[Glyph], left: float, right: float) -> SlotReading:
    text = _SPACE_AT_PUNCTUATION.sub("", spelt(glyphs))
    confidence = least_confidence(glyphs)
    lattice = result.lattice and result.lattice.between(left, right)
    if lattice:
        text = consistent(text, lattice)
    vowelled = spelt(glyphs, with_marks=True) if any(glyph.marks for glyph in glyphs) else ""
    return SlotReading(
        f"{result.reader}/{result.version}", text, confidence, lattice, vowelled, _traits(glyphs)
    )


def _traits(glyphs: Sequence[Glyph]) -> tuple[float, ...]:
    """Those of a word's letters and digits: its punctuation is often set otherwise."""
    telling = [glyph.traits for glyph in glyphs if glyph.char.isalnum()] or [glyph.traits for glyph in glyphs]
    return tuple([round(sum(chances) / len(telling), 2) for chances in zip(*telling, strict=False)])
