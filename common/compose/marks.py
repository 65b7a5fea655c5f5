"""The marks of footnotes in a page's text: finding them, and putting notes in their place."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from warraq.common.arabic import key
from warraq.common.compose.drafts import NoteDraft, TextLine, Token

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

_STOPS = r"[.,،؛;:!?؟»\"”]"
_MARK = re.compile(
    rf"[(\[](?:[\d{SUPERSCRIPTS}]{{1,3}}|[*٭]{{1,3}})[)\]]|[{SUPERSCRIPTS}]{{1,3}}|(?<![*٭])[*٭†‡]{{1,3}}(?=\W*$)"
    rf"|(?:(?<=[ء-ي]{{2}})|(?<=\D[.:،»\"”)﴾]))\d{{1,3}}(?={_STOPS}*$)"
)
_RAISED = re.compile(rf"{_STOPS}*(.*?){_STOPS}*")
_COUNTED = re.compile(
    r"\W*[وبلف]?(?:ال|ل)?(?:رقم|مادة|فقرة|بند|جدول|شكل|اية|ملحق|معادلة|ص|ج)|table|figure", re.I
)
_UNIT = re.compile(r"\W*\d*(?:[مسصعنق]|[كسمد]م|[a-z]|[kcm]m)", re.I)
_LONGEST_MARK = 5


class Mark(NamedTuple):
    """Some letters of a word that may call a note."""

    line: TextLine
    word: int
    start: int
    end: int
    value: str
    is_raised: bool


def value_of(mark: str) -> str:
    """What a mark and its note have in common: "12" for (١٢) and for ¹², or their stars."""
    plain = unicodedata.normalize("NFKC", mark).replace("٭", "*")
    digits = re.search(r"\d+", plain)
    return str(int(digits[0])) if digits else re.sub(r"[^*†‡]", "", plain)


def marks_in(lines: Sequence[TextLine]) -> Iterator[Mark]:
    before = ""
    for line in lines:
        for index, word in enumerate(line.words):
            is_raised = "raised" in word.style
            # What opens a paragraph is a list's number.
            if (is_raised or not word.text.isalpha()) and (index or not line.opens or is_raised):
                yield from _marks_of(line, index, before)
            before = word.text


def _marks_of(line: TextLine, index: int, before: str) -> Iterator[Mark]:
    word = line.words[index]
    spans = [found.span() for found in _MARK.finditer(word.text)]
    if "raised" in word.style and not spans and (core := _RAISED.fullmatch(word.text)):
        spans = (
            [found.span() for found in re.finditer(r"\d+", word.text)]
            if "،" in core[1] or "," in core[1]
            else []
        )
        spans = spans or [core.span(1)] * (0 < len(core[1]) <= _LONGEST_MARK and not core[1][1:].isalpha())
    for start, end in spans:
        text, host = word.text[start:end], key(word.text[:start] or before)
        is_raised = "raised" in word.style or any(char in SUPERSCRIPTS for char in text)
        # "المادة (٣)" is an article's number, and "م²" a square metre.
        is_exponent = text[0] not in "([" and _UNIT.fullmatch(host)
        if not is_exponent and (is_raised or not _COUNTED.fullmatch(host)):
            yield Mark(line, index, start, end, value_of(text), is_raised)


def put_note(mark: Mark, note: NoteDraft) -> None:
    """This moves the words after the mark, so a line's marks must be given from the last to the first."""
    word = mark.line.words[mark.word]
    style = tuple(own for own in word.style if own != "raised")
    before, after = word.text[: mark.start], word.text[mark.end :]
    mark.line.words[mark.word : mark.word + 1] = [
        *[word.but(text=before, style=style, clings=not any(map(str.isalnum, before)))] * bool(before),
        Token("", word.box, style, note=note, clings=True),
        *[Token(after, word.box, style, clings=not after[:1].isalnum())] * bool(after),
    ]
