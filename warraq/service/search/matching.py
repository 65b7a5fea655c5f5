"""A query, a page's words, and where the one is in the other."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import msgspec

from warraq.common.document import Box, Page, Word
from warraq.common.errors import SettingError
from warraq.service.search.terms import forms_of, joined_numbers, spellings, terms_of, widened

MOST_TERMS = 32
CONTEXT = 6
_LEAST_CHANCE = 0.01
"""A less likely alternative would mostly give false hits."""
_PART = re.compile(r'["«“”]([^"«»“”]*)(?:["»“”]|$)|([^\s"«»“”]+)')

Phrase = tuple[frozenset[str], ...]
"""For each word in a row, the forms that will do."""


def parse(query: str) -> list[Phrase]:
    """All parts must be on a page. Words in quotes must follow each other."""
    phrases: list[Phrase] = []
    for quoted, word in _PART.findall(query):
        terms = terms_of(quoted or word)
        if word and len(terms) == 1:
            phrases.append((widened(terms[0]),))
        elif terms:
            phrases.append(tuple(map(spellings, terms)))
    if sum(map(len, phrases)) > MOST_TERMS:
        raise SettingError(f"a search holds at most {MOST_TERMS} words; leave some out")
    return phrases


class PageWords(msgspec.Struct, array_like=True):
    """What the index keeps of a page."""

    texts: list[str]
    boxes: list[tuple[int, int, int, int]]
    alternatives: dict[int, list[str]]

    @staticmethod
    def of(page: Page) -> "PageWords":
        words = list(page.words())
        others = {at: found for at, word in enumerate(words) if (found := _alternatives(word))}
        boxes = [(w.box.left, w.box.top, w.box.right, w.box.bottom) for w in words]
        return PageWords([word.text for word in words], boxes, others)

    def tokens(self) -> list["Token"]:
        found = []
        for at, text in enumerate(self.texts):
            terms = terms_of(text)
            others = self.alternatives.get(at, ()) if len(terms) == 1 else ()
            found += [Token(at, term, others) for term in terms]
        return found


class Token(NamedTuple):
    word: int
    term: str
    alternatives: Sequence[str]

    def terms(self) -> list[str]:
        return [self.term, *(terms_of(other)[0] for other in self.alternatives)]


def _alternatives(word: Word) -> list[str]:
    if not word.alternatives or "checked" in word.flags:
        return []
    likely = (other.text for other in word.alternatives if other.confidence >= _LEAST_CHANCE)
    first = [word.readings[0].text] if word.readings and "corrected" in word.flags else []
    own = terms_of(word.text)
    return [t for t in dict.fromkeys([*likely, *first]) if len(terms_of(t)) == 1 and terms_of(t) != own]


@dataclass(frozen=True)
class Hit:
    """A page that holds all of a query. The box and the snippet are those of its best match."""

    id: str
    """The document's."""
    name: str
    page: int
    box: Box
    text: str
    snippet: str
    alternative: str | None
    """What matched, if that is one of the vote's alternatives and not the text."""
    boxes: list[Box]
    """Of every word on the page that matches."""
    start: Box
    """Of the best match's first word. Where a match crosses a line's end, `box` holds other words too."""


class _Match(NamedTuple):
    first: int
    last: int
    alternative: str | None


def hit_in(words: PageWords, phrases: Sequence[Phrase], document: str, name: str, page: int) -> Hit | None:
    tokens = words.tokens()
    matches = [list(_matches(tokens, phrase)) for phrase in phrases]
    if not all(matches):
        return None
    together = list(_matches(tokens, sum(phrases, ()))) if len(phrases) > 1 else []
    rarest = min(matches, key=len)
    first, last, alternative = min(together or rarest, key=lambda m: m.alternative is not None)
    matched = sorted({at for own in matches for match in own for at in range(match.first, match.last + 1)})
    return Hit(
        document,
        name,
        page,
        Box.around(Box(*box) for box in words.boxes[first : last + 1]),
        " ".join(words.texts[first : last + 1]),
        " ".join(words.texts[max(0, first - CONTEXT) : last + 1 + CONTEXT]),
        alternative,
        [Box(*words.boxes[at]) for at in matched],
        Box(*words.boxes[first]),
    )


def _matches(tokens: Sequence[Token], phrase: Phrase) -> Iterator[_Match]:
    terms = [token.term for token in tokens]
    for start in range(len(tokens)):
        at, alternative = start, None
        for wanted in phrase:
            if at == len(tokens):
                break
            token = tokens[at]
            if not wanted.isdisjoint(forms_of(token.term)):
                at += 1
            elif counts := [count for number, count in joined_numbers(terms, at) if number in wanted]:
                at += counts[0]
            elif others := [t for t in token.alternatives if not wanted.isdisjoint(forms_of(terms_of(t)[0]))]:
                at, alternative = at + 1, others[0]
            else:
                break
        else:
            yield _Match(tokens[start].word, tokens[at - 1].word, alternative)
