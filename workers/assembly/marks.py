"""Vowel marks, put back on the letters of a word that the vote decided without them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from warraq.common.alphabet import DAMMA, FATHA, KASRA, LETTERS, SUKUN, marked_characters
from warraq.common.arabic import fold
from warraq.common.stages import RESCALED, SlotReading

# Lam-alef is one glyph, on which the two marks are easily swapped. These orders cannot be spoken.
_SWAPPED = re.compile(
    f"(?P<before>^(?:[وفبك][{FATHA}{KASRA}]?)?ا(?=ل.[أإ]{SUKUN})|(?=ل[^{KASRA}]أ{KASRA}))"
    f"ل(?P<lam>[{FATHA}{DAMMA}{KASRA}])(?P<hamza>[أإ])(?P<alef>.)"
)


def with_voted_marks(text: str, slots: Sequence[Sequence[SlotReading]]) -> str:
    """Each letter gets the marks that most looks at it saw. `slots` has the readings of the word's slots."""
    looks: dict[str, list[str]] = {}
    for readings in slots:
        for reading in (readings[0], *(r for r in readings[1:] if r.source.endswith(RESCALED))):
            looks.setdefault(reading.source, []).append(reading.vowelled or reading.text)
    votes = [Counter[str]() for _ in text]
    for parts in looks.values():
        read = marked_characters(" ".join(parts))
        for step in Levenshtein.opcodes(fold("".join(char for char, _ in read)), fold(text)):
            for (_, marks), own in zip(
                read[step.src_start : step.src_end], votes[step.dest_start : step.dest_end], strict=False
            ):
                own[marks] += 1
    marked = (
        char + own.most_common(1)[0][0] if own and char in LETTERS else char
        for char, own in zip(text, votes, strict=True)
    )
    return unicodedata.normalize("NFC", _SWAPPED.sub(_in_order, "".join(marked)))


def _in_order(found: re.Match[str]) -> str:
    return f"{found['before']}ل{found['alef']}{found['hamza']}{found['lam']}"
