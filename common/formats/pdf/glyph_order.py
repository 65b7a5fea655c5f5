"""The order in which a line's characters go into a PDF, so that they come out as they were typed.

A PDF holds characters from left to right as printed, and each viewer works back to logical order with a
rough bidirectional algorithm of its own. Arabic letters survive them all, given one code for each letter
(never a ligature). The rest needs invisible direction marks:

- poppler takes everything from a digit, a Latin letter, a comma or a full stop leftwards to the next Arabic
  letter as one left-to-right run, spaces included;
- PDFium cuts a line into stretches of one class (right, left, weak, neutral) and reverses their order if
  right ones outnumber left ones. It leaves a weak stretch such as ",1994" as it is, and mirrors brackets
  unless a left stretch comes before them.
"""

import itertools
import re
import unicodedata
from dataclasses import dataclass

from warraq.common.bidi import Direction
from warraq.common.order import ARABIC, left_to_right_runs, letter_counts

LEFT_MARK, RIGHT_MARK, JOINER = "\u200e", "\u200f", "\u2060"
MARKS = (LEFT_MARK, RIGHT_MARK, JOINER)

_ARABIC_PHRASE = re.compile(f"[{ARABIC}](?:[{ARABIC}\u064b-\u0652 ]*[{ARABIC}\u064b-\u0652])?")
_NUMERIC = ("EN", "AN", "ES", "ET", "CS")
_CLASSES = {"L": "left", "R": "right", "AL": "right"} | dict.fromkeys((*_NUMERIC, "NSM", "BN"), "weak")


@dataclass(frozen=True)
class Piece:
    text: str
    aside: bool = False
    """A mark that only poppler needs. It is kept out of the line's string, where it would spoil searches."""


def left_to_right(logical: str, direction: Direction) -> list[Piece]:
    """The line's pieces from the left: single characters, and numbers and Latin phrases whole."""
    arabic, latin = letter_counts(logical)
    if latin and (direction == "ltr" or not arabic):
        shown = _ARABIC_PHRASE.sub(lambda phrase: phrase[0][::-1], logical)
        # On an Arabic page poppler would move a closing bracket or quote to the front.
        return [*map(Piece, shown), *[Piece(LEFT_MARK, aside=True)] * (not logical[-1].isalnum())]
    parts = _parts(logical)
    pieces = []
    for index, part in enumerate(parts):
        pieces += [Piece(LEFT_MARK)] * _is_bracket(part)
        pieces += [Piece(part), *_mark_after(part, "".join(parts[index + 1 : index + 3]))]
    written = "".join(piece.text for piece in pieces if not piece.aside)
    classes = [_class(stretch[0]) for stretch in stretches(written)]
    # A leap inside a phrase can cost two more left marks.
    left = classes.count("left") + 2 * sum(len(stretches(piece.text)) > 1 for piece in pieces)
    if left or "right" not in classes:
        pieces += [Piece(JOINER), Piece(RIGHT_MARK)] * (left + 1 - classes.count("right"))
    return pieces[::-1]


def stretches(text: str) -> list[str]:
    return ["".join(chars) for _, chars in itertools.groupby(text, _class)]


def _parts(logical: str) -> list[str]:
    parts, done = [], 0
    for start, end in left_to_right_runs(logical):
        parts += [*logical[done:start], logical[start:end]]
        done = end
    return [*parts, *logical[done:]]


def _mark_after(part: str, following: str) -> list[Piece]:
    last = part[-1]
    has_latin = any(_class(char) == "left" for char in part)
    starts_run = has_latin or unicodedata.bidirectional(last) in _NUMERIC
    if not following:
        # poppler may join the line to one on its left.
        return [Piece(RIGHT_MARK, aside=True)] * (starts_run or _is_bracket(part))
    if _class(following[0]) == "right":
        return []
    if _is_bracket(part):
        return [Piece(RIGHT_MARK)]
    if starts_run:
        if following[0] == " ":
            return [Piece(RIGHT_MARK, aside=not (has_latin and _class(following[1]) == "neutral"))]
        return [] if following[0] == part else [Piece(RIGHT_MARK)]
    # Two vowel marks may swap: Unicode holds both orders to be the same text.
    swaps = _class(last) == _class(following[0]) == "weak" and not unicodedata.combining(following[0])
    return [Piece(RIGHT_MARK)] * swaps


def _is_bracket(part: str) -> bool:
    return len(part) == 1 and bool(unicodedata.mirrored(part))


def _class(char: str) -> str:
    return _CLASSES.get(unicodedata.bidirectional(char), "neutral")
