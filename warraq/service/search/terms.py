"""Words as search compares them."""

import functools
import re
import unicodedata

from warraq.common import arabic

_VARIANTS = str.maketrans("ةؤئ", "هءء")
_TERM = re.compile(r"\d+(?:[.,:/]\d+)*|[^\W\d_]+")
_SEPARATORS = str.maketrans("٫٬", ".,")
_PRONOUNS = ("ه", "ها", "هم", "هما", "هن", "ك", "كم", "نا", "ي")
_SHORTEST_WORD, _SHORTEST_STEM = 2, 3
_PARTICLE_LETTERS = "وفبكلا"


def loosely(text: str) -> str:
    """Without what people leave out or vary when they search: marks, hamza, case, the script of digits."""
    folded = arabic.key(text).translate(_VARIANTS).casefold()
    if folded.isalpha() and folded >= "\u0621":
        return folded
    plain = unicodedata.normalize("NFD", folded.translate(_SEPARATORS))
    return "".join(str(unicodedata.decimal(c, c)) for c in plain if not unicodedata.combining(c))


@functools.lru_cache(maxsize=1 << 17)
def terms_of(text: str) -> tuple[str, ...]:
    """Runs of letters, and whole numbers and dates."""
    return tuple(_TERM.findall(loosely(text)))


@functools.lru_cache(maxsize=1 << 17)
def forms_of(term: str) -> frozenset[str]:
    """What a printed term answers to: itself, and itself less each attached particle in turn."""
    if term[0].isdecimal():
        return frozenset((term, *re.findall(r"\d+", term)))
    forms = {term}
    for particles, shortest in (("وف", _SHORTEST_WORD), ("بكل", _SHORTEST_STEM)):
        forms |= {form[1:] for form in forms if form[0] in particles and len(form) > shortest}
    # After the preposition ل the article drops its alef, and before another ل its ل as well.
    elided = [form for form in forms if form.startswith("لل") and len(form) > _SHORTEST_WORD]
    forms |= {article + form[1:] for form in elided for article in ("ا", "ال")}
    forms |= {form[2:] for form in forms if form.startswith("ال") and len(form) >= 2 + _SHORTEST_WORD}
    return frozenset(forms)


def widened(term: str) -> frozenset[str]:
    """What a lone word of a query asks for: itself, without its article, and with a pronoun."""
    if not arabic.is_arabic_word(term):
        return frozenset([term])
    stem = term[2:] if term.startswith("ال") and len(term) >= 2 + _SHORTEST_STEM else term
    stems = (stem, stem[:-1] + "ت") if stem.endswith("ه") else (stem,)
    owned = (own + pronoun for own in stems for pronoun in _PRONOUNS if len(stem) >= _SHORTEST_STEM)
    return frozenset((term, stem, *owned))


@functools.lru_cache(maxsize=1 << 17)
def tail_of(term: str) -> str:
    """The same for a word with any particles, so that one token can stand for all its forms in a phrase."""
    if term[0].isdecimal():
        return "0"
    return max(term.lstrip(_PARTICLE_LETTERS), term[-_SHORTEST_WORD:], key=len)
