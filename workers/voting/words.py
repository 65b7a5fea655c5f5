"""A reading taken apart for look-up, and put together again as it was printed."""

import functools
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from warraq.common import arabic
from warraq.common.arabic import BREAK
from warraq.common.stages import Slot

ALEF = "ا"
UNSEEN = "<?>"
"""Stands in the context for a token that no n-gram holds."""


class Parts(NamedTuple):
    leading: str
    core: str
    trailing: str
    key: str
    tokens: tuple[str, ...]
    """What the language model sees of the whole text, punctuation included."""

    def around(self, core: str) -> str:
        return self.leading + core + self.trailing


@functools.lru_cache(maxsize=1 << 15)
def parse(text: str) -> Parts:
    leading, core, trailing = arabic.split_affixes(text)
    printed = (token for chunk in text.split() for token in arabic.printed_tokens(chunk))
    tokens = tuple(arabic.fold(token) if token else UNSEEN for token in printed)
    key = arabic.key(core)
    is_phrase_ligature = key.count(" ") > core.count(" ")  # ﷺ is a sign, not a word to correct.
    return Parts(leading, core, trailing, core if is_phrase_ligature else key, tokens)


def advanced(history: tuple[str, ...], tokens: Iterable[str]) -> tuple[str, ...]:
    """The last two tokens after `tokens`; none reaches past a break."""
    for token in tokens:
        history = (token,) if token == BREAK else (*history[-1:], token)
    return history


def following(tokens: Sequence[tuple[str, ...]], start: int) -> tuple[str, ...]:
    """The first two tokens from slot `start` on, or fewer if a break or the page's end comes first."""
    found: tuple[str, ...] = ()
    for index in range(start, len(tokens)):
        for token in tokens[index]:
            found += (token,)
            if token == BREAK or len(found) == 2:
                return found
    return (*found, BREAK)


def respell(core: str, spelling: str) -> str:
    """`spelling`, but with the hamza and vowel marks of `core` on every letter that the two share."""
    letters = _letters_with_marks(core)
    old = "".join(arabic.fold(letter[0]) for letter in letters)
    pieces = [
        "".join(letters[block.src_start : block.src_end])
        if block.tag == "equal"
        else spelling[block.dest_start : block.dest_end]
        for block in Levenshtein.opcodes(old, arabic.fold(spelling))
    ]
    return " ".join(map(_alef_maqsura_last, "".join(pieces).split(" "), spelling.split(" ")))


def _letters_with_marks(core: str) -> list[str]:
    letters: list[str] = []
    for char in unicodedata.normalize("NFKC", core):
        if letters and (char == "ـ" or unicodedata.category(char) in ("Mn", "Cf")):
            letters[-1] += char
        else:
            letters.append(char)
    return letters


def _alef_maqsura_last(word: str, spelling: str) -> str:
    """A piece that ended in ى takes its dots back once a join or an added letter follows it."""
    last = len(arabic.split_affixes(word)[1].rstrip("ًٌٍَُِّْ")) - 1
    return word if "ى" in spelling[:-1] or last < 1 else word[:last].replace("ى", "ي") + word[last:]


def may_be_a_one(slot: Slot) -> bool:
    """A lone alef is no word, and looks like the digit."""
    return slot.readings[0].text == ALEF and any(reading.text == "١" for reading in slot.readings)


def is_read_alike(slot: Slot) -> bool:
    """Whether all its readings are one word, punctuation and the forms of hamza aside."""
    return len({parse(reading.text).key for reading in slot.readings}) == 1
