"""What compositors add to a word without changing it: kashidas, and the ways in which marks are set."""

from random import Random

from warraq.common.alphabet import marked_characters
from warraq.lm_build.reader.labels import JOINS_ONWARD
from warraq.lm_build.synth.fonts import Face

_HAMZA = "\u0654"
_BLANK_SORT = "\u00a0"


def adorned(word: str, face: Face, random: Random, *, kashida: float, metal: bool) -> str:
    """Kashidas come at their rate. In `metal` type a mark is a sort of its own, set after its letter."""
    if not (kashida or metal):
        return word
    letters, result = marked_characters(word), ""
    for (letter, mark), (following, _) in zip(letters, [*letters[1:], (" ", "")], strict=True):
        last, lam_alef = following == " ", letter == "ل" and following in "اأإآٱ"
        stretches = letter in JOINS_ONWARD and following not in " ءـ" and not lam_alef and face.draws("ـ")
        if mark and metal and stretches:
            mark = "ـ" + mark
        elif mark and metal and (last or letter not in JOINS_ONWARD) and random.random() < 0.4:
            mark = _BLANK_SORT + mark
        if letter == "ؤ" and metal and not mark and face.draws(_HAMZA) and random.random() < 0.5:
            result += "و" + _BLANK_SORT + _HAMZA
        else:
            result += letter + mark
        if stretches and following.isalpha() and random.random() < kashida:
            result += "ـ" * random.choice((1, 1, 1, 2, 2, 4, 7))
    return result
