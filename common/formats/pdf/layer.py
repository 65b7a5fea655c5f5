"""A page's words as invisible PDF text: one string for each line, with every word over its box."""

import itertools
import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pikepdf import Matrix, Rectangle

from warraq.common.bidi import Direction
from warraq.common.document import Page, Word
from warraq.common.formats.cell_lines import printed_lines
from warraq.common.formats.pdf import glyph_order
from warraq.common.formats.pdf.font import CODES_FOR_A_LINE, EM, STEP, WIDEST, Font, Fonts

_MARK_WIDTH = 2 * STEP

# All of these are in line heights.
_SMALLEST_GAP = 0.12
_SMALLEST_CHARACTER = 0.12
_GREATEST_CLIMB = 0.4
"""poppler tears apart a line whose baseline climbs by half its height, so skewed lines are laid flatter."""
_GREATEST_DRIFT = 1.0
"""A line that would then stray from its words is laid in several parts."""


@dataclass(frozen=True)
class _Spot:
    """A word's place in points, on the page turned upright but not deskewed."""

    text: str
    left: float
    right: float
    middle: float
    height: float

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2


@dataclass(frozen=True)
class _Glyph:
    """A character at its place in thousandths of the line's height, from the line's left end."""

    char: str
    x: int
    width: int


@dataclass(frozen=True)
class Layer:
    """The content of a form XObject, with the matrix that lays it on the page."""

    content: bytes
    bounds: Rectangle
    to_pdf: Matrix


def text_layer(page: Page, from_pixels: Matrix, fonts: Fonts) -> Layer:
    """PDFium finds line ends in the form's own space, and does so surely only for level text at negative x.

    So that space is the page turned upright, in points from its bottom right corner.
    """
    points = math.sqrt(abs(from_pixels.a * from_pixels.d - from_pixels.b * from_pixels.c))
    turned = Matrix().rotated(-page.rotation) @ Matrix(points, 0, 0, -points, 0, 0)
    corners = turned.transform(Rectangle(0, 0, page.width, page.height))
    to_form = turned @ Matrix().translated(-corners.urx, -corners.lly)
    skew = -math.radians(page.skew) if abs(page.skew) < 40 else 0.0
    printed = [line for block in page.blocks for line in printed_lines(block, page.rotation)]
    lines = [[_spot(word, to_form, skew) for word in line.words] for line in printed]
    tilt = _tilt(lines, math.tan(skew))
    operations, start = ["BT 3 Tr"], math.inf
    for line, direction in zip(lines, (line.direction or "rtl" for line in printed), strict=True):
        height = _height(line)
        for part in _parts(line, math.tan(skew) - tilt):
            left = min(spot.left for spot in part)
            # On a page shown sideways, PDFium sorts lines that start level with each other by position.
            start = left - height if abs(left - start) < height / 2 and page.rotation % 180 else left
            middle = _middle(part, math.tan(skew)) - tilt * (left + _length(part) / 2 - start)
            matrix = Matrix(1, tilt, -tilt, 1, start, middle)
            operations += _show(part, direction, matrix, height, fonts.for_next_line())
    bounds = Rectangle(-corners.width, 0, 0, corners.height)
    return Layer("\n".join([*operations, "ET\n"]).encode(), bounds, to_form.inverse() @ from_pixels)


def numbers(matrix: Matrix) -> str:
    return " ".join(f"{round(value, 5) + 0:.5f}".rstrip("0").rstrip(".") for value in matrix.shorthand)


def _spot(word: Word, to_form: Matrix, skew: float) -> _Spot:
    x0, y0 = to_form.transform((word.box.left, word.box.top))
    x1, y1 = to_form.transform((word.box.right, word.box.bottom))
    width, height = abs(x1 - x0), abs(y1 - y0)
    # The box is drawn round a tilted word, and so is taller than the word.
    own = (height * math.cos(skew) - width * abs(math.sin(skew))) / math.cos(2 * skew)
    return _Spot(word.text, min(x0, x1), max(x0, x1), (y0 + y1) / 2, max(own, height / 3))


def _height(spots: list[_Spot]) -> float:
    return max(statistics.median_high(spot.height for spot in spots), 1.0)


def _length(spots: list[_Spot]) -> float:
    return max(max(spot.right for spot in spots) - min(spot.left for spot in spots), 1.0)


def _middle(spots: list[_Spot], slope: float) -> float:
    """How high the line is halfway along."""
    halfway = min(spot.left for spot in spots) + _length(spots) / 2
    return statistics.median(spot.middle - slope * (spot.centre - halfway) for spot in spots)


def _tilt(lines: list[list[_Spot]], slope: float) -> float:
    """The slope that the page's lines are laid at: level, if some have to be laid in parts anyway."""
    longest = max(_length(line) / _height(line) for line in lines)
    if abs(slope) * longest > _GREATEST_CLIMB + _GREATEST_DRIFT:
        return 0.0
    return math.copysign(min(abs(slope), _GREATEST_CLIMB / longest), slope)


def _parts(spots: list[_Spot], slope: float) -> Iterator[list[_Spot]]:
    drift = _length(spots) * abs(slope) / _height(spots)
    count = min(len(spots), max(1, math.ceil(drift / _GREATEST_DRIFT)))
    for index in range(count):
        yield spots[index * len(spots) // count : (index + 1) * len(spots) // count]


def _show(spots: list[_Spot], direction: Direction, matrix: Matrix, height: float, font: Font) -> list[str]:
    start = matrix.e
    extents = sorted(
        ((spot.left - start) * EM / height, (spot.right - start) * EM / height) for spot in spots
    )
    glyphs, asides = _glyphs(" ".join(spot.text for spot in spots), direction, extents)
    operations = [f"{font.name} {height:.3f} Tf {numbers(matrix)} Tm {_string(glyphs, font)}"]
    for mark in asides:
        # An object of no width, which PDFium passes over.
        place = matrix.translated(mark.x * height / EM, 0)
        operations.append(f"{numbers(place)} Tm <{font.code(mark.char, 0)}> Tj")
    return operations


def _glyphs(
    text: str, direction: Direction, extents: Sequence[tuple[float, float]]
) -> tuple[list[_Glyph], list[_Glyph]]:
    """The line's string in the order it is written, and the marks that stand aside."""
    pieces = glyph_order.left_to_right(text, direction)
    visual = "".join(piece.text for piece in pieces if not piece.aside)
    placed = iter(_place(visual, extents))
    x = _on_grid(extents[0][0])
    glyphs = [_Glyph(" ", 0, x)] if x else []
    asides: list[_Glyph] = []
    for piece in pieces:
        if piece.aside:
            # poppler drops a word from its line if it starts exactly where another does.
            asides.append(_Glyph(piece.text, x - STEP // 2 * (piece.text == glyph_order.RIGHT_MARK), 0))
            continue
        stretches = [list(itertools.islice(placed, len(part))) for part in glyph_order.stretches(piece.text)]
        x = stretches[-1][-1].x + stretches[-1][-1].width
        # PDFium goes by the order of writing and poppler by position, so "New York" can suit both.
        glyphs += itertools.chain.from_iterable(stretches[::-1])
    return glyphs, asides


def _place(visual: str, extents: Sequence[tuple[float, float]]) -> list[_Glyph]:
    """Share each word's extent equally among its characters, and give each gap to a space."""
    gap = _SMALLEST_GAP * EM
    glyphs: list[_Glyph] = []
    x = _on_grid(extents[0][0])
    for index, (word, (left, right)) in enumerate(zip(visual.split(" "), extents, strict=True)):
        if index:
            start = _on_grid(max(left, x + gap))
            glyphs.append(_Glyph(" ", x, min(start - x, WIDEST)))
            x = start
        if index + 1 < len(extents):
            right = min(right, (right + extents[index + 1][0] - gap) / 2)
        marks = sum(char in glyph_order.MARKS for char in word)
        letters = len(word) - marks
        for char in word:
            if char in glyph_order.MARKS:
                width, marks = _MARK_WIDTH, marks - 1
            else:
                share = (right - x - marks * _MARK_WIDTH) / letters
                width, letters = _on_grid(min(max(share, _SMALLEST_CHARACTER * EM), WIDEST)), letters - 1
            glyphs.append(_Glyph(char, x, width))
            x += width
    return glyphs


def _string(glyphs: list[_Glyph], font: Font) -> str:
    written, x, previous = [], 0, " "
    for glyph in glyphs[:CODES_FOR_A_LINE]:
        if glyph.x != x:
            written.append(f"> {x - glyph.x} <")
            # PDFium reads a leap forward as a space, unless it lands on something of no width.
            if glyph.x > x and " " not in (previous, glyph.char):
                written.append(font.code(glyph_order.LEFT_MARK, 0))
        written.append(font.code(glyph.char, glyph.width))
        x, previous = glyph.x + glyph.width, glyph.char
    return f"[<{''.join(written)}>] TJ".replace("<> ", "")


def _on_grid(length: float) -> int:
    return round(length / STEP) * STEP
