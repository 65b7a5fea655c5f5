"""What compositors add to a word without changing it: kashidas and vowel marks."""

from random import Random

from warraq.lm_build.synth.fonts import Face

JOINS_ONWARD = "ئبتثجحخسشصضطظعغفقكلمنهيپچڤگ"
_VOWEL_MARKS = ("َ", "َ", "َ", "ُ", "ِ", "ِ", "ْ", "ّ", "ّ", "ّ", "َّ", "ُّ")
_NUNATION = "ًٌٍ"
_HAMZA = "\u0654"
_BLANK_SORT = "\u00a0"


def adorned(word: str, face: Face, random: Random, *, kashida: float, vowels: float, metal: bool) -> str:
    """Each ornament comes at its rate. In `metal` type a mark is a sort of its own, set after its letter."""
    vowels *= face.draws("".join(_VOWEL_MARKS) + _NUNATION)
    result = ""
    for letter, following in zip(word, word[1:] + " ", strict=True):
        last, lam_alef = following == " ", letter == "ل" and following in "اأإآ"
        stretches = letter in JOINS_ONWARD and following not in " ء" and not lam_alef and face.draws("ـ")
        mark = _mark(letter, last, vowels, random)
        if mark and metal and stretches:
            mark = "ـ" + mark
        elif mark and metal and (last or letter not in JOINS_ONWARD) and random.random() < 0.4:
            mark = _BLANK_SORT + mark
        if letter == "ؤ" and metal and face.draws(_HAMZA) and random.random() < 0.5:
            result += "و" + _BLANK_SORT + _HAMZA
        else:
            result += letter + mark
        if stretches and random.random() < kashida:
            result += "ـ" * random.choice((1, 1, 1, 2, 2, 4))
    return result


def _mark(letter: str, last: bool, rate: float, random: Random) -> str:
    if rate and last and random.random() < 0.5 * rate + 0.15 * (letter == "ا"):
        return "ً" if letter == "ا" else "" if letter in "ىيو" else random.choice(_NUNATION)
    return random.choice(_VOWEL_MARKS) if letter not in "اآى" and random.random() < rate else ""
