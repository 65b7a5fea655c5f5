"""Finding things on a page: phrases, the occurrences of a word, and words that await a look."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from warraq.common import arabic
from warraq.common.document import Word
from warraq.review.proof import Proof
from warraq.review.records import EditedLine
from warraq.service.search.terms import contains, joined_numbers, loosely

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
        ((line.id, position), word)
        for line in proof.lines()
        for position, word in enumerate(proof.words(line))
        if _key(word.text)
    ]
    words = [word for _, word in placed]
    keys = [_key(word.text) for word in words]
    for start in range(len(words) if terms else 0):
        end, matched = start, []
        for term in terms:
            if end == len(words):
                break
            choices = _choices(words[end], proof.is_checked)
            if choice := next((choice for choice in choices if contains(_key(choice), term)), None):
                count = 1
            elif count := next((count for number, count in joined_numbers(keys, end) if number == term), 0):
                choice = _text(words[end : end + count])
            else:
                break
            matched.append(choice)
            end += count
        else:
            text, found = _text(words[start:end]), " ".join(matched)
            yield Hit(
                proof.page.number,
                [place for place, _ in placed[start:end]],
                _text(words[max(0, start - CONTEXT) : start]),
                text,
                _text(words[end : end + CONTEXT]),
                None if found == text else found,
            )


@dataclass(frozen=True)
class Occurrence:
    page: int
    stamp: str
    line: EditedLine
    index: int
    checked: bool
    """Whether its page is."""


def occurrences(proof: Proof, word: str, stamp: str) -> Iterator[Occurrence]:
    """Of exactly this word, whatever punctuation clings to it."""
    for line in proof.lines():
        for index, entry in enumerate(line.entries):
            if word and arabic.split_affixes(entry.text)[1] == word:
                yield Occurrence(
                    proof.page.number,
                    stamp,
                    EditedLine(line.id, line.box, line.entries),
                    index,
                    proof.is_checked,
                )


def has_marks(proof: Proof, marks: Collection[str], listed: Collection[str]) -> bool:
    """The marks are those of the page's legend."""
    known, found = set(map(arabic.key, listed)), set()
    for line in () if proof.is_checked else proof.lines():
        found |= {"empty"} if not line.entries and line.cell is None else set()
        for word in proof.words(line):
            is_listed = "unknown" in word.flags and arabic.key(arabic.split_affixes(word.text)[1]) in known
            found |= set(word.flags) - ({"unknown"} if is_listed else set())
            found |= {"doubtful"} if word.is_doubtful or "suspect" in word.flags else set()
    return not found.isdisjoint(marks)


def _choices(word: Word, is_checked: bool) -> Iterator[str]:
    yield word.text
    if not is_checked and "reviewed" not in word.flags:
        yield from (other.text for other in word.alternatives)
        yield from (reading.text for reading in word.readings if reading.text != word.text)


def _key(text: str) -> str:
    folded = loosely(text)
    return folded if folded.isalpha() else "".join(c for c in folded if c.isalnum() or c == " ")


def _text(words: Sequence[Word]) -> str:
    return " ".join(word.text for word in words)
