"""Words as search compares them."""

import functools
import re
import unicodedata
from collections.abc import Iterator, Sequence

from warraq.common import arabic

_HAMZA_ALONE, _SEAT_ALONE = str.maketrans("ؤئ", "ءء"), str.maketrans("ؤئ", "وي")
_HAMZA_AND_SEATS = str.maketrans("ؤئءي", "وووو")
_THOUSANDS = re.compile(r"\d{1,3}(?:[.,]\d{3})+")
_MOST_GROUPS, _LEAST_PHONE_DIGITS = 6, 7
_TERM = re.compile(r"\d+(?:[.,:/]\d+)*|[^\W\d_]+")
_SEPARATORS = str.maketrans("٫٬", ".,")
_PRONOUNS = ("ه", "ها", "هم", "هما", "هن", "ك", "كم", "نا", "ي")
_SHORTEST_WORD, _SHORTEST_STEM = 2, 3
_PARTICLE_LETTERS = "وفبكلا"


def loosely(text: str) -> str:
    """Without what people leave out or vary when they search: marks, case, the script of digits.

    A hamza on waw or ya stays, since it has two `spellings`.
    """
    folded = arabic.key(text).replace("ة", "ه").casefold()
    if folded.isalpha() and folded >= "\u0621":
        return folded
    plain = (c if c in "ؤئ" else unicodedata.normalize("NFD", c) for c in folded.translate(_SEPARATORS))
    return "".join(str(unicodedata.decimal(c, c)) for c in "".join(plain) if not unicodedata.combining(c))


def spellings(loose: str) -> frozenset[str]:
    """Two texts are alike if they share one: مسؤول and مسئول share the hamza, مؤرخ and مورخ its seat."""
    if _THOUSANDS.fullmatch(loose):
        return frozenset((loose, re.sub(r"\D", "", loose)))
    return frozenset((loose.translate(_HAMZA_ALONE), loose.translate(_SEAT_ALONE)))


def contains(loose: str, part: str) -> bool:
    return any(own in whole for whole in spellings(loose) for own in spellings(part))


def joined_numbers(terms: Sequence[str], start: int) -> Iterator[tuple[str, int]]:
    """The numbers that may be printed in groups from this term on, each with its count of groups."""
    number = terms[start]
    is_phone, is_thousands = number.startswith("0"), len(number) <= 3
    for count, group in enumerate(terms[start + 1 : start + _MOST_GROUPS] if number.isdecimal() else (), 2):
        if not group.isdecimal():
            return
        number, is_thousands = number + group, is_thousands and len(group) == 3
        if is_thousands or (is_phone and len(number) >= _LEAST_PHONE_DIGITS):
            yield number, count


@functools.lru_cache(maxsize=1 << 17)
def terms_of(text: str) -> tuple[str, ...]:
    """Runs of letters, and whole numbers and dates."""
    return tuple(_TERM.findall(loosely(text)))


@functools.lru_cache(maxsize=1 << 17)
def forms_of(term: str) -> frozenset[str]:
    """What a printed term answers to: itself, and itself less each attached particle in turn."""
    if term[0].isdecimal():
        return spellings(term).union(re.findall(r"\d+", term))
    forms = set(spellings(term))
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
        return spellings(term)
    stem = term[2:] if term.startswith("ال") and len(term) >= 2 + _SHORTEST_STEM else term
    stems = (stem, stem[:-1] + "ت") if stem.endswith("ه") else (stem,)
    owned = (own + pronoun for own in stems for pronoun in _PRONOUNS if len(stem) >= _SHORTEST_STEM)
    return frozenset().union(*map(spellings, (term, stem, *owned)))


@functools.lru_cache(maxsize=1 << 17)
def tail_of(term: str) -> str:
    """The same with any particles and in any spelling, so that one token stands for a word in a phrase."""
    if term[0].isdecimal():
        return "0"
    term = term.translate(_HAMZA_AND_SEATS)
    return max(term.lstrip(_PARTICLE_LETTERS), term[-_SHORTEST_WORD:], key=len)
