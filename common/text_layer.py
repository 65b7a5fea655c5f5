"""A PDF's own text, and how far its letters agree with what the page's pixels read as."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from warraq.common.bidi import MIRRORED

# Producers store these as each other, and they print alike or nearly so.
_ALIKE = str.maketrans("یکھٱ“”‘’–—−‐", "يكها\"\"''----")
_FEWEST_TO_CONDEMN, _FEWEST_SWAPS, _FEWEST_TO_PROVE = 2, 3, 4
_WRONG, _PROVEN = 0.5, 0.85
"""The shares of a character's occurrences on which layer and pixels agree."""


class LayerCharacter(NamedTuple):
    """The text of one visible glyph, at the middle of its box."""

    text: str
    x: float
    y: float
    font: int
    width: float = 0.0
    """In points. With the text and the font, it tells one glyph from another."""


def plain(text: str) -> str:
    """Without presentation forms, vowel marks, tatweel or direction marks."""
    composed = unicodedata.normalize("NFKC", text).translate(_ALIKE)
    return "".join(c for c in composed if c != "ـ" and unicodedata.category(c) not in ("Mn", "Cf"))


def letters_of(text: str) -> Counter[str]:
    """What a word is made of, whatever the order, the digit set, ya's dots and the side of a bracket."""
    return Counter(map(_comparable, "".join(plain(text).split())))


def _comparable(char: str) -> str:
    return str(int(char)) if char.isdecimal() else min(char, char.translate(MIRRORED)).replace("ى", "ي")


@dataclass(frozen=True)
class Agreement:
    """For each character, how often it is in a word on either side, and how often on both."""

    seen: Counter[str]
    agreed: Counter[str]
    swapped: frozenset[str]
    """Characters that take one other's place again and again, as when a single glyph is mapped wrongly."""

    @staticmethod
    def of(pairs: Iterable[tuple[str, str]]) -> "Agreement":
        """Each pair is a word of the layer and the same word as it was read."""
        seen, agreed = Counter[str](), Counter[str]()
        swaps = Counter[tuple[str, str]]()
        for layer, read in (map(letters_of, pair) for pair in pairs):
            seen.update(layer | read)
            agreed.update(layer & read)
            if len(layer - read) == len(read - layer) == 1:
                swaps[min(layer - read), min(read - layer)] += 1
        swapped = (char for pair, count in swaps.items() if count >= _FEWEST_SWAPS for char in pair)
        return Agreement(seen, agreed, frozenset(swapped))

    @property
    def share(self) -> float:
        return self.agreed.total() / max(self.seen.total(), 1)

    def is_wrong(self, char: str) -> bool:
        """Whether the layer has it wrong throughout, as a bad font map does."""
        return self.seen[char] >= _FEWEST_TO_CONDEMN and self.agreed[char] < _WRONG * self.seen[char]

    def is_proven(self, char: str) -> bool:
        return char not in self.swapped and self.agreed[char] >= max(
            _FEWEST_TO_PROVE, _PROVEN * (self.seen[char] - 1)
        )


def differences(layer: str, read: str) -> Sequence[str]:
    one, other = letters_of(layer), letters_of(read)
    return list(((one - other) + (other - one)).elements())
