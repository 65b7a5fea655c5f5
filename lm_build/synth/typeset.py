"""Setting one line of text, piece by piece, so that every word's ink box is known."""

import re
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from warraq.common.alphabet import CLOSING, LETTERS, OPENING, VOWEL_MARKS
from warraq.common.bidi import LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK, levels, visual_indices
from warraq.common.document import Box
from warraq.common.order import letter_counts, typed_direction
from warraq.common.stages import Grey
from warraq.lm_build.synth.fonts import Face, Typecase, letter_height, sized
from warraq.lm_build.synth.ornaments import JOINS_ONWARD, adorned

VERSE_SIGN = "۝"
_ON_A_LETTER = f"{VOWEL_MARKS}\u0653\u06d6-\u06dc\u06df-\u06e2ـ"
_ARABIC_PIECE = re.compile(rf"[{LETTERS}ٱ][{LETTERS}ٱ{_ON_A_LETTER}]*|\.+|_+|.")
_JOINED_PIECE = re.compile(rf"(?:[{JOINS_ONWARD}][{_ON_A_LETTER}]*)*[{LETTERS}ٱ][{_ON_A_LETTER}]*|\.+|_+|.")
_FOOTNOTE_MARK = re.compile(r"\(\d\d?\)")
_LATIN_PIECE = re.compile(r"\S+| ")
_DIRECTION_MARKS = str.maketrans("", "", LEFT_TO_RIGHT_MARK + RIGHT_TO_LEFT_MARK)
# It is invisible, and makes a face choose its Arabic forms of the full stop and the brackets.
_ARABIC_CONTEXT = "\u061c"
_ENCLOSING_FACES = re.compile("Amiri|Scheherazade")


@dataclass(frozen=True)
class Style:
    face: Face
    latin: Face
    spare: tuple[Face, ...]
    size: int
    """The em, in pixels."""
    space: float = 0.4
    """The word space, in alef heights."""
    kashida: float = 0.0
    ligatures: bool = False
    metal_marks: bool = False
    letter_gap: float = 0.0
    """Extra room after a letter that does not join the next, in alef heights."""
    spaced_punctuation: bool = False
    latin_scale: float = 0.95
    """The height of borrowed capitals, in alef heights."""
    latin_figures: bool = False
    """Whether Western digits and their signs come from the Latin face too."""

    @property
    def alef(self) -> float:
        return self.size * letter_height(self.face.path, "ا")


@dataclass(frozen=True)
class SetLine:
    ink: Grey
    """Coverage: 0 is bare paper."""
    baseline: int
    boxes: list[Box]
    """One for each word, in logical order."""


class _Piece(NamedTuple):
    """What one face sets in one go."""

    word: int
    text: str
    left_to_right: bool


class _Tile(NamedTuple):
    """A piece's ink, with its top left corner measured from where the piece starts on the baseline."""

    ink: Grey
    left: int
    top: int
    advance: float


def plain_style(face: Face, typecase: Typecase, size: int, random: Random) -> Style:
    own_latin = face.draws("Aaz09") and random.random() < 0.3
    latin = face
    if typecase.latin and not own_latin:
        latin = random.choices(typecase.latin, typecase.latin_weights)[0]
    first = random.randrange(len(typecase.spare) or 1)
    return Style(face, latin, (*typecase.spare[first:], *typecase.spare[:first]), size)


def set_line(text: str, style: Style, random: Random) -> SetLine:
    """Set logical-order `text` in its own direction. Its words are parted by single spaces."""
    x, alef, words = 0.0, style.alef, text.split(" ")
    placed: list[tuple[int, Box, Grey]] = []
    raised = [bool(_FOOTNOTE_MARK.fullmatch(word)) and random.random() < 0.6 for word in words]
    latin_space = _space_width(style) * random.uniform(0.9, 1.4)
    own_space = sized(style.face.path, style.size).getlength(" ")
    typewriter_space = own_space * (own_space > 0.5 * style.size)
    for piece in _pieces(text, _JOINED_PIECE if style.letter_gap else _ARABIC_PIECE):
        if piece.text == " ":
            beside_figures = any(word[:1].isdecimal() for word in words[piece.word : piece.word + 2])
            space = max(style.space * alef, 0.35 * beside_figures * alef, typewriter_space)
            space *= random.uniform(0.8, 1.3)
            x -= latin_space if piece.left_to_right else space
            continue
        padding = alef * min(style.space, 0.5) * style.spaced_punctuation * (not piece.left_to_right)
        x -= padding * (piece.text in CLOSING)
        tile = _draw(piece, raised[piece.word], style, random)
        x -= tile.advance
        left, (height, width) = round(x) + tile.left, tile.ink.shape
        placed.append((piece.word, Box(left, tile.top, left + width, tile.top + height), tile.ink))
        if not piece.left_to_right:
            x -= padding * (piece.text in OPENING) + alef * style.letter_gap * random.uniform(0.3, 1.7)

    whole = Box.around(box for _, box, _ in placed)
    ink = np.zeros((whole.height, whole.width), np.uint8)
    parts: list[list[Box]] = [[] for _ in words]
    for word, box, pixels in placed:
        left, top = box.left - whole.left, box.top - whole.top
        target = ink[top : top + box.height, left : left + box.width]
        np.maximum(target, pixels, out=target)
        parts[word].append(Box(left, top, left + box.width, top + box.height))
    return SetLine(ink, -whole.top, [Box.around(part) for part in parts])


def _pieces(text: str, arabic_piece: re.Pattern[str]) -> list[_Piece]:
    """In print order."""
    found = levels(text, typed_direction(text))
    place = {index: rank for rank, index in enumerate(visual_indices(found))}
    pieces = []
    for run in re.finditer(r"(.)\1*", "".join(map(str, found))):
        left_to_right = run[1] != "1"
        for piece in (_LATIN_PIECE if left_to_right else arabic_piece).finditer(text, *run.span()):
            if visible := piece[0].translate(_DIRECTION_MARKS):
                word = text.count(" ", 0, piece.start())
                pieces.append((-place[piece.start()], _Piece(word, visible, left_to_right)))
    return [piece for _, piece in sorted(pieces)]


def _space_width(style: Style) -> float:
    face, size = _face_for("n", style)
    return max(sized(face.path, size).getlength(" "), 0.22 * size)


def _draw(piece: _Piece, raised: bool, style: Style, random: Random) -> _Tile:
    text = piece.text
    face, size = _face_for(text, style)
    if not face.draws(text) and len(text) > 1 and piece.left_to_right:
        return _in_a_row([_draw(piece._replace(text=char), raised, style, random) for char in text])
    if text.startswith(VERSE_SIGN) and text[1:] and not _ENCLOSING_FACES.match(face.family):
        return _verse_sign(text[1:], face, size, random)
    if text[0] in LETTERS:
        text = adorned(text, face, random, kashida=style.kashida, metal=style.metal_marks)
    elif not piece.left_to_right and face is style.face and text.isascii() and not style.latin_figures:
        text = _ARABIC_CONTEXT + text
    tile = _tile(text, face, round(size * 0.65) if raised else size, piece.left_to_right, style.ligatures)
    return tile._replace(top=tile.top - raised * round(style.alef * 0.55))


def _tile(text: str, face: Face, size: int, left_to_right: bool, ligatures: bool = False) -> _Tile:
    font, direction = sized(face.path, size), "ltr" if left_to_right else "rtl"
    wanted, language = ["dlig"] if ligatures and not left_to_right else None, None if text.isascii() else "ar"
    mask, (left, top) = font.getmask2(text, "L", direction, wanted, language, anchor="ls")
    advance = font.getlength(text, direction=direction, features=wanted, language=language)
    ink = np.asarray(Image.Image()._new(mask)) if min(mask.size) else np.zeros((1, 1), np.uint8)
    x, y, width, height = cv2.boundingRect(ink)
    return _Tile(ink[y : y + max(height, 1), x : x + max(width, 1)], left + x, top + y, advance)


def _in_a_row(tiles: list[_Tile]) -> _Tile:
    x, moved = 0.0, []
    for tile in tiles:
        moved.append(tile._replace(left=tile.left + round(x)))
        x += tile.advance
    return _overlaid(moved, x)


def _overlaid(tiles: list[_Tile], advance: float) -> _Tile:
    whole = Box.around(Box(t.left, t.top, t.left + t.ink.shape[1], t.top + len(t.ink)) for t in tiles)
    ink = np.zeros((whole.height, whole.width), np.uint8)
    for tile in tiles:
        target = ink[tile.top - whole.top :, tile.left - whole.left :][: len(tile.ink), : tile.ink.shape[1]]
        np.maximum(target, tile.ink, out=target)
    return _Tile(ink, whole.left, whole.top, advance)


def _verse_sign(number: str, face: Face, size: int, random: Random) -> _Tile:
    """Most faces have the medallion, but set its number beside it."""
    ring = _tile(VERSE_SIGN, face, round(size * random.uniform(1, 1.3)), True)
    height, width = ring.ink.shape
    full = _tile(number, face, size, True).ink.shape
    scale = min(0.6 * width / full[1], 0.42 * height / full[0])
    digits = _tile(number, face, max(6, round(size * scale)), True)
    left, top = ring.left + (width - digits.ink.shape[1]) // 2, ring.top + (height - len(digits.ink)) // 2
    return _overlaid([ring, digits._replace(left=left, top=top)], ring.advance)


def _face_for(piece: str, style: Style) -> tuple[Face, int]:
    """A face that has the piece, and the size at which it matches the style's own."""
    is_latin = letter_counts(piece)[1] or (style.latin_figures and piece.isascii())
    first = (style.latin, style.face) if is_latin else (style.face, style.latin)
    face = next((face for face in (*first, *style.spare) if face.draws(piece)), first[0])
    if face is style.face:
        return face, style.size
    height = letter_height(face.path, "ا" if face.draws("ا") and not piece.isascii() else "H")
    return face, min(round(style.latin_scale * style.alef / height), round(2 * style.alef))
