"""Finding words and phrases in a page's text, and in what else its words might be."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from warraq.common import arabic
from warraq.common.document import Word
from warraq.review.proof import Proof

CONTEXT = 4


@dataclass(frozen=True)
class Hit:
    page: int
    places: list[tuple[str, int]]
    """Each word's line and position."""
    before: str
    text: str
    after: str
    alternative: str | None
    """What matched, if the text itself does not."""


def terms_of(query: str) -> list[str]:
    return [term for word in query.split() for term in _key(word).split()]


def find(proof: Proof, terms: Sequence[str]) -> Iterator[Hit]:
    """A term may be part of a word, since Arabic writes particles and pronouns attached."""
    placed = [
        ((row.id, position), word)
        for row in proof.rows()
        for position, word in enumerate(proof.words(row))
        if _key(word.text)
    ]
    words = [word for _, word in placed]
    for start in range(len(words) - len(terms) + 1 if terms else 0):
        matched = []
        for offset, term in enumerate(terms):
            choices = _choices(words[start + offset], proof.is_checked)
            if (choice := next((choice for choice in choices if term in _key(choice)), None)) is None:
                break
            matched.append(choice)
        else:
            end = start + len(terms)
            text, found = _text(words[start:end]), " ".join(matched)
            yield Hit(
                proof.page.number,
                [place for place, _ in placed[start:end]],
                _text(words[max(0, start - CONTEXT) : start]),
                text,
                _text(words[end : end + CONTEXT]),
                None if found == text else found,
            )


def _choices(word: Word, is_checked: bool) -> Iterator[str]:
    yield word.text
    if not is_checked and "reviewed" not in word.flags:
        yield from (other.text for other in word.alternatives)
        yield from (reading.text for reading in word.readings if reading.text != word.text)


def _key(text: str) -> str:
    """Without what people leave out or vary when they search: marks, hamza, case, the script of digits."""
    letters = arabic.key(text).replace("ة", "ه").casefold()
    if letters.isalpha():
        return letters
    return "".join(str(unicodedata.decimal(c, c)) for c in letters if c.isalnum() or c == " ")


def _text(words: Sequence[Word]) -> str:
    return " ".join(word.text for word in words)
