"""Taking away running heads, feet, page numbers and the logos beside them.

A block's kind can be wrong, and so can a likeness between two pages. So nothing goes on one sign alone,
unless a person chose its kind.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rapidfuzz import fuzz

from warraq.common.compose import page_numbers
from warraq.common.compose.columns import SIZE_STEP, body_size
from warraq.common.compose.drafts import Part, Sheet, TextLine
from warraq.common.compose.wording import caption_of, counter_of, division_of, letters_of
from warraq.common.rect import Rect

ALIKE = 85
"""Two readings of the same print agree in this many letters of a hundred."""
_MARGIN = 0.2
"""Furniture lies within this share of the page's height from its edge."""
_DRIFT = 0.025
"""Scanning moves a page up or down by as much as this share of its height."""
_MOST_PIECES, _LONGEST_NUMBER = 6, 4
_KINDS = ("header", "footer")


@dataclass(slots=True, eq=False)
class _Piece:
    """A line, or a whole table or picture. Depths are shares of the page's height, from the nearer edge."""

    part: Part
    line: TextLine | None
    box: Rect
    near: float
    far: float
    text: str = ""
    letters: str = ""
    number: str = ""
    """Its page number, if that rises with the pages."""
    repeats: bool = False
    goes: bool = False

    @property
    def is_named(self) -> bool:
        return self.part.kind in _KINDS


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
    found = []
    for part in sheet.parts if sheet.height else ():
        lines: Sequence[TextLine | None] = part.lines or [None]
        for line in lines if part.kind != "notice" else ():
            box = line.box if line else part.box
            near, far = sorted(0.5 - side * edge / sheet.height for edge in (box.top, box.bottom))
            found.append(_Piece(part, line, box, near, far))
    found = sorted(found, key=lambda piece: piece.near)[: _MOST_PIECES + 1]
    for piece in found:
        if _may_go(piece):
            piece.text = piece.line.text if piece.line else piece.part.text
            piece.letters = letters_of(piece.text)
    return found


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
        for piece in filter(_may_go, pieces):
            is_head = piece.is_named or bool(piece.line and page_numbers.lone_number(piece.line))
            for other, twin in _in_its_place(pages, place, piece):
                if piece.part.picture or twin.part.picture:
                    piece.repeats |= _are_one_logo(piece, twin)
                elif (is_alike := fuzz.ratio(piece.letters, twin.letters) >= ALIKE) or is_head:
                    _compare_numbers(piece, twin, sheets[other].number - sheets[place].number, is_alike)
                if piece.repeats and piece.number:
                    break


def _compare_numbers(piece: _Piece, twin: _Piece, step: int, is_alike: bool) -> None:
    """In a line that repeats, each number stays the same or rises with the pages."""
    numbers, theirs = page_numbers.numbers_in(piece.text), set(map(int, page_numbers.numbers_in(twin.text)))
    # "مادة ٣" at the top of one page and "مادة ٤" at the top of the next are no page numbers.
    counted = [number for number in numbers[:1] if _counts_text(piece, number)]
    rising = [number for number in numbers[len(counted) :] if int(number) + step in theirs]
    piece.number = piece.number or next(iter(rising), "")
    checked = counted if piece.is_named else numbers
    are_same = all(number in rising or int(number) in theirs for number in checked)
    piece.repeats |= is_alike and are_same if piece.letters else bool(rising)


def _counts_text(piece: _Piece, number: str) -> bool:
    """Whether the number is that of an article, a figure, an item or a note."""
    if not piece.letters:
        return False
    division = division_of(piece.text)
    is_counted = caption_of(piece.text) or counter_of(piece.text)[0] or piece.part.kind == "footnote"
    return bool(is_counted or (division and number not in division[1]))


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
                is_title = piece.part.kind == "heading" and piece.line and piece.line.size > SIZE_STEP * body
                is_note = piece.part.kind == "footnote" and counter_of(piece.text)[0] and piece.letters
                is_outside = piece.far <= text_edge and (not first or piece.near < first.far)
                is_folio = piece.number and page_numbers.is_only_number(piece.text)
                piece.goes = bool(
                    is_folio or (is_outside and not is_title and not is_note and _is_apart(piece, pieces))
                )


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
