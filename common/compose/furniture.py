"""Taking away running heads, feet, page numbers and the logos beside them.

A block's kind can be wrong, and so can a likeness between two pages. So nothing goes on one sign alone,
unless a person chose its kind.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from rapidfuzz import fuzz

from warraq.common.compose import page_numbers
from warraq.common.compose.columns import SIZE_STEP, body_size
from warraq.common.compose.drafts import Part, Sheet, TextLine
from warraq.common.compose.wording import caption_of, counter_of, division_of, letters_of
from warraq.common.rect import Rect

ALIKE = 85
"""Two readings of the same print agree in this many letters of a hundred."""
_MISREAD = 70
"""A misread word still agrees in this many. Another word seldom does."""
_MARGIN = 0.2
"""Furniture lies within this share of the page's height from its edge."""
_DRIFT = 0.025
"""Scanning moves a page up or down by as much as this share of its height."""
_MOST_PIECES, _LONGEST_NUMBER = 6, 4
_DIGITS = re.compile(r"\d{1,20}")
_KINDS = ("header", "footer")


@dataclass(eq=False)
class _Piece:
    """A line, or a whole table or picture. Depths are shares of the page's height, from the nearer edge."""

    part: Part
    line: TextLine | None
    box: Rect
    near: float
    far: float
    number: str = ""
    """Its page number, if that rises with the pages."""
    repeats: bool = False
    repeats_next: bool = False
    """Whether it is on the very next page too, or the one before."""
    goes: bool = False

    @cached_property
    def text(self) -> str:
        return self.line.text if self.line else self.part.text

    @cached_property
    def letters(self) -> str:
        return letters_of(self.text)

    @property
    def is_named(self) -> bool:
        return self.part.kind in _KINDS

    @property
    def sure_text(self) -> str:
        """Without its doubtful words, as which a head's ornaments are often read."""
        return (
            " ".join(word.text for word in self.line.words if word.doubt is None) if self.line else self.text
        )


def remove_furniture(sheets: Sequence[Sheet]) -> None:
    """Also gives each sheet its label."""
    size, misread = body_size(sheets), dict[int, str]()
    edges = [[_pieces(sheet, side) for sheet in sheets] for side in (-1, 1)]
    for pages in edges:
        _compare(pages, sheets)
        _judge_repeats(pages, size)
        _judge_the_rest(pages, misread)
    for place, sheet in enumerate(sheets):
        gone = [piece for pages in edges for piece in pages[place] if piece.goes]
        sheet.label = next((piece.number for piece in gone if piece.number), "")
        lines, wholes = {piece.line for piece in gone}, {piece.part for piece in gone if not piece.line}
        for part in sheet.parts:
            part.lines = [line for line in part.lines if line not in lines]
        sheet.parts = [
            part
            for part in sheet.parts
            if (part.lines or part.table or part.picture) and part not in wholes
            if not (part.is_reviewed and part.kind in _KINDS)
        ]
    page_numbers.complete_labels(sheets, misread)


def _pieces(sheet: Sheet, side: int) -> list[_Piece]:
    """What is nearest to the top (-1) or the foot (1), from the outside in."""
    found: list[tuple[Part, TextLine | None, Rect]] = []
    for part in sheet.parts if sheet.height else ():
        if part.kind != "notice":
            found += [(part, line, line.box) for line in part.lines] or [(part, None, part.box)]
    found.sort(key=lambda entry: entry[2].top if side < 0 else -entry[2].bottom)
    pieces = []
    for part, line, box in found[: _MOST_PIECES + 1]:
        near, far = sorted(0.5 - side * edge / sheet.height for edge in (box.top, box.bottom))
        pieces.append(_Piece(part, line, box, near, far))
    return pieces


def _may_go(piece: _Piece) -> bool:
    if piece.is_named:
        return piece.near < 0.5
    return piece.far < _MARGIN and not piece.part.is_reviewed and piece.part.kind != "verse"


def _in_its_place(pages: list[list[_Piece]], place: int, piece: _Piece) -> Iterator[tuple[int, _Piece]]:
    """What nearby pages have at the same height."""
    for other in range(max(place - page_numbers.REACH, 0), min(place + page_numbers.REACH + 1, len(pages))):
        for twin in pages[other] if other != place else ():
            if twin.near > piece.far + _DRIFT:
                break
            if abs(twin.near + twin.far - piece.near - piece.far) < 2 * _DRIFT and _may_go(twin):
                yield other, twin


def _compare(pages: list[list[_Piece]], sheets: Sequence[Sheet]) -> None:
    for place, pieces in enumerate(pages):
        text_starts = 1.0
        for piece in filter(_may_go, pieces):
            is_head = piece.is_named or bool(piece.line and page_numbers.lone_number(piece.line))
            if piece.near >= text_starts and not is_head:
                continue
            for other, twin in _in_its_place(pages, place, piece):
                if piece.part.picture or twin.part.picture:
                    piece.repeats |= _are_one_logo(piece, twin)
                elif (is_alike := _are_alike(piece, twin)) or is_head:
                    _compare_numbers(piece, twin, sheets[other].number - sheets[place].number, is_alike)
                if piece.repeats and piece.number:
                    break
            if not (piece.repeats or piece.is_named):
                text_starts = min(text_starts, piece.far)


def _are_alike(piece: _Piece, twin: _Piece) -> bool:
    """Facing pages may have the same words in another order. Lines of a form differ by a whole word."""
    if all(ratio(piece.letters, twin.letters) < ALIKE for ratio in (fuzz.ratio, fuzz.token_sort_ratio)):
        return False
    words = [] if piece.is_named else letters_of(piece.sure_text).split()
    return all(fuzz.partial_ratio(word, twin.letters) >= _MISREAD for word in words)


def _compare_numbers(piece: _Piece, twin: _Piece, step: int, is_alike: bool) -> None:
    """In a line that repeats, each number stays the same or rises with the pages."""
    numbers, theirs = page_numbers.numbers_in(piece.text), set(map(int, _DIGITS.findall(twin.text)))
    # "مادة ٣" at the top of one page and "مادة ٤" at the top of the next are no page numbers.
    counted = [number for index, number in enumerate(numbers) if _counts_text(piece, number, not index)]
    rising = [own for own in numbers if int(own) + step in theirs and own not in counted]
    piece.number = piece.number or next(iter(rising), "")
    checked = counted if piece.is_named else _DIGITS.findall(piece.sure_text)
    are_same = all(number in rising or int(number) in theirs for number in checked)
    if (is_alike and are_same) if piece.letters else rising:
        piece.repeats = True
        piece.repeats_next |= abs(step) == 1


def _counts_text(piece: _Piece, number: str, is_first: bool) -> bool:
    """Whether the number is that of an article, a figure, an item, a note or a bill."""
    if not piece.letters or page_numbers.is_only_number(piece.text):
        return False
    division = division_of(piece.text)
    is_label = caption_of(piece.text) or counter_of(piece.text)[0] or piece.part.kind == "footnote"
    is_serial = re.search(rf"(?:رقم|\bNo)[ .:(]*{number}\b", piece.text)
    return bool(is_serial or (is_first and (is_label or (division and number not in division[1]))))


def _are_one_logo(one: _Piece, other: _Piece) -> bool:
    if not (one.part.picture and other.part.picture):
        return False
    sides = (one.box.width, other.box.width), (one.box.height, other.box.height)
    return all(max(pair) < SIZE_STEP * min(pair) for pair in sides)


def _judge_repeats(pages: list[list[_Piece]], body: float) -> None:
    """What repeats is furniture if its kind says so too, or if it lies outside the other pages' text."""
    firsts = [
        next((piece for piece in pieces if not (piece.repeats or piece.is_named)), None) for pieces in pages
    ]
    # Many pages end early, so the fullest quarter of them shows where the text may reach.
    depths = sorted(piece.near for piece in firsts if piece) or [0]
    text_edge = depths[len(depths) // 4]
    for pieces, first in zip(pages, firsts, strict=True):
        for piece in pieces:
            if piece.is_named:
                piece.goes = piece.repeats or bool(piece.number) or piece.part.is_reviewed
            elif piece.repeats or piece.number:
                is_outside = piece.far <= text_edge and (not first or piece.near < first.far)
                is_folio = bool(piece.number) and page_numbers.is_only_number(piece.text)
                piece.goes = is_folio or (
                    is_outside and not _is_text(piece, body) and _is_apart(piece, pieces)
                )


def _is_text(piece: _Piece, body: float) -> bool:
    """A note may be the same on several pages, and so may the title of slides."""
    if piece.part.kind == "footnote":
        return bool(counter_of(piece.text)[0] and piece.letters)
    is_large = piece.line is not None and piece.line.size > SIZE_STEP * body
    return piece.part.kind == "heading" and is_large and piece.repeats_next and not piece.number


def _is_apart(piece: _Piece, pieces: list[_Piece]) -> bool:
    """Whether no line of the body goes on from it, or it from one."""
    stays = [other for other in pieces if other.line and not (other.repeats or other.is_named)]
    return not any(
        other.part is piece.part and other.near - piece.far < piece.far - piece.near for other in stays
    )


def _judge_the_rest(pages: list[list[_Piece]], misread: dict[int, str]) -> None:
    """Heads that change with each page, and numbers that were misread or that no neighbour confirms."""
    found = []
    for place, pieces in enumerate(pages):
        for piece in pieces:
            if not piece.line or piece.number or not _may_go(piece):
                continue
            number = page_numbers.lone_number(piece.line) if piece.is_named else ""
            is_short = len(piece.text) <= _LONGEST_NUMBER and len(piece.letters) <= 1
            twins = _in_its_place(pages, place, piece) if is_short or piece.is_named else ()
            gone = [twin for _, twin in twins if twin.goes]
            is_scrap = is_short and any(page_numbers.is_only_number(twin.text) for twin in gone)
            if number or (is_scrap and piece.line is piece.part.lines[0]):
                misread.setdefault(place, number)
                found.append(piece)
            elif piece.is_named and gone:
                found.append(piece)
    for piece in found:
        piece.goes = True
    for pieces in pages:
        folios = [piece for piece in pieces if piece.goes and page_numbers.is_only_number(piece.text)]
        for piece in pieces:
            piece.goes |= piece.is_named and any(
                piece.near < one.far and one.near < piece.far for one in folios
            )
