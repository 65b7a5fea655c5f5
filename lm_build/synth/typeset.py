"""Setting one line of text, piece by piece, so that every word's ink box is known."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple

import numpy as np

from warraq.common.alphabet import (
    BASMALA,
    CLOSING,
    FOREIGN,
    HONORIFICS,
    LETTERS,
    NON_JOINER,
    OPENING,
    SUBSCRIPTS,
    SUPERSCRIPTS,
    VOWEL_MARKS,
)
from warraq.common.arabic import WESTERN_DIGITS
from warraq.common.bidi import LEFT_TO_RIGHT_MARK, RIGHT_TO_LEFT_MARK, levels, visual_indices
from warraq.common.document import Box
from warraq.common.order import letter_counts, typed_direction
from warraq.common.stages import Grey
from warraq.lm_build.reader.labels import JOINS_ONWARD, ORNAMENTS
from warraq.lm_build.synth import signs
from warraq.lm_build.synth.fonts import Face, Typecase, letter_height, sized
from warraq.lm_build.synth.ornaments import adorned
from warraq.lm_build.synth.scripts import ForeignType
from warraq.lm_build.synth.tiles import Tile, in_a_row, thickened, tile_of

RAISED = "\u2060"
"""It is invisible, and leads a word that is set small and high, as a footnote's mark is."""
DRAWN_SIGNS = f"{''.join(HONORIFICS)}{BASMALA}{FOREIGN}{SUPERSCRIPTS}⁻{SUBSCRIPTS}{signs.BOXES}"
"""These need no face that has them."""
_ANY_LETTER = f"{LETTERS}ٱیەۃ"
_ON_A_LETTER = f"{VOWEL_MARKS}\u0653\u0654\u06d6-\u06dc\u06df-\u06e2ـ{NON_JOINER}"
_ARABIC_PIECE = re.compile(rf"[{_ANY_LETTER}][{_ANY_LETTER}{_ON_A_LETTER}]*|\.+|_+|.")
_JOINED_PIECE = re.compile(
    rf"(?:[{JOINS_ONWARD}][{_ON_A_LETTER}]*)*[{_ANY_LETTER}][{_ON_A_LETTER}]*|\.+|_+|."
)
_LATIN_PIECE = re.compile(r"\S+| ")
_AROUND_SIGNS = re.compile(f"[{DRAWN_SIGNS}]|[^{DRAWN_SIGNS}]+")
_FULL_SIZE = str.maketrans(f"{SUPERSCRIPTS}⁻{SUBSCRIPTS}", f"{WESTERN_DIGITS}-{WESTERN_DIGITS}")
_DIRECTION_MARKS = str.maketrans("", "", LEFT_TO_RIGHT_MARK + RIGHT_TO_LEFT_MARK + RAISED)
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
    figure_scale: float = 1.0
    figure_tracking: float = 0.0
    """Extra room between the characters of a number, in alef heights."""
    bold: tuple[Face | None, Face | None] = (None, None)
    """The bold of the face and of the Latin one. Without them, strokes are thickened."""
    foreign: ForeignType | None = None
    """What a foreign word is set in."""

    @property
    def band(self) -> tuple[float, float]:
        """How far the line's band reaches above and below its baseline, in pixels."""
        above, below = (1.7, 0.5) if self.face.is_nastaliq else (1.05, 0.35)
        return above * self.alef, below * self.alef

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
    bold: list[bool | None]
    """For each word, where that is plain."""


class _Piece(NamedTuple):
    """What one face sets in one go."""

    word: int
    text: str
    left_to_right: bool


def plain_style(face: Face, typecase: Typecase, size: int, random: Random) -> Style:
    own_latin = face.draws("Aaz09") and random.random() < 0.3
    latin = face
    if typecase.latin and not own_latin:
        latin = random.choices(typecase.latin, typecase.latin_weights)[0]
    first = random.randrange(len(typecase.spare) or 1)
    spare = (*typecase.spare[first:], *typecase.spare[:first])
    return Style(face, latin, spare, size, bold=(typecase.bold_of(face), typecase.bold_of(latin)))


def set_line(text: str, style: Style, random: Random, bold_words: Collection[int] = ()) -> SetLine:
    """Set logical-order `text` in its own direction. Its words are parted by single spaces."""
    x, alef, words = 0.0, style.alef, text.split(" ")
    placed: list[tuple[int, Box, Grey]] = []
    bold: list[bool | None] = [None] * len(words)
    heavy = replace(style, face=style.bold[0] or style.face, latin=style.bold[1] or style.latin)
    small, lift = random.uniform(0.55, 0.75), alef * random.uniform(0.4, 0.75)
    latin_space = _space_width(style) * random.uniform(0.9, 1.4)
    own_space = sized(style.face.path, style.size).getlength(" ")
    typewriter_space = own_space * (own_space > 0.5 * style.size)
    for piece in _pieces(text, _JOINED_PIECE if style.letter_gap else _ARABIC_PIECE):
        if piece.text == " ":
            beside_figures = any(word[:1].isdecimal() for word in words[piece.word : piece.word + 2])
            space = max(style.space * alef, 0.35 * beside_figures * alef, typewriter_space)
            space *= random.uniform(0.8, 1.3)
            # A footnote's mark clings to its word, and a box often does to its label.
            following = words[min(piece.word + 1, len(words) - 1)]
            if (following[:1] == RAISED or words[piece.word] in signs.BOXES) and random.random() < 0.6:
                x -= alef * random.uniform(0, 0.25)
                continue
            x -= latin_space if piece.left_to_right else space
            continue
        padding = alef * min(style.space, 0.5) * style.spaced_punctuation * (not piece.left_to_right)
        x -= padding * (piece.text in CLOSING)
        own = heavy if piece.word in bold_words else style
        tile, face = _draw(piece, own, random), _face_for(piece.text, own)[0]
        if piece.word in bold_words and not face.is_bold:
            tile = thickened(tile, alef * 0.05)
        if any(map(str.isalnum, piece.text)):
            bold[piece.word] = piece.word in bold_words or face.is_bold
        # Signs that follow a footnote's mark stay on the line.
        if words[piece.word][:1] == RAISED and piece.text not in ".،:؛":
            tile = tile.scaled(small, small).moved(down=-lift)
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
    return SetLine(ink, -whole.top, [Box.around(part) for part in parts], bold)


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


def _draw(piece: _Piece, style: Style, random: Random) -> Tile:
    text = piece.text
    if len(parts := _AROUND_SIGNS.findall(text)) > 1:
        return in_a_row([_draw(piece._replace(text=part), style, random) for part in parts])
    face, size = _face_for(text, style)
    if text in DRAWN_SIGNS or text in ORNAMENTS[:-1]:
        return _sign(text, face, size, style, random)
    is_number = text.lstrip("(-")[:1].isdecimal() and not letter_counts(text)[1]
    size = round(size * style.figure_scale) if is_number else size
    if (
        len(text) > 1
        and piece.left_to_right
        and (not face.draws(text) or (is_number and style.figure_tracking))
    ):
        tiles = [_draw(piece._replace(text=char), style, random) for char in text]
        return in_a_row(tiles, is_number * style.figure_tracking * style.alef)
    if text.startswith(signs.VERSE_SIGN) and text[1:] and not _ENCLOSING_FACES.match(face.family):
        return signs.verse_sign(text[1:], face, size, random)
    if text[0] in LETTERS:
        text = adorned(text, face, random, kashida=style.kashida, metal=style.metal_marks)
    elif not piece.left_to_right and face is style.face and text.isascii() and not style.latin_figures:
        text = _ARABIC_CONTEXT + text
    return tile_of(text, face, size, piece.left_to_right, style.ligatures)


def _sign(sign: str, face: Face, size: int, style: Style, random: Random) -> Tile:
    """`face` is the first that has the sign, if any has."""
    alef, by_hand = style.alef, not face.draws(sign) or random.random() < 0.6
    if sign in HONORIFICS or sign == BASMALA:
        return signs.honorific(sign, (style.face, *style.spare), alef, random)
    if sign == FOREIGN and style.foreign:
        word, left_to_right = style.foreign.word(random)
        return tile_of(word, style.foreign.face, round(style.latin_scale * alef / 0.72), left_to_right)
    if not by_hand:
        return tile_of(sign, face, size, True)
    if sign in signs.BOXES:
        return signs.ticked_box(sign, alef, random)
    if sign in ORNAMENTS or sign == FOREIGN:
        return signs.emblem(alef, random)
    face, size = _face_for(digit := sign.translate(_FULL_SIZE), style)
    drop = random.uniform(0.12, 0.3) if sign in SUBSCRIPTS else -random.uniform(0.4, 0.65)
    return tile_of(digit, face, round(size * random.uniform(0.58, 0.8)), True).moved(down=drop * alef)


def _face_for(piece: str, style: Style) -> tuple[Face, int]:
    """A face that has the piece, and the size at which it matches the style's own."""
    is_latin = letter_counts(piece)[1] or (style.latin_figures and piece.isascii())
    first = (style.latin, style.face) if is_latin else (style.face, style.latin)
    face = next((face for face in (*first, *style.spare) if face.draws(piece)), first[0])
    if face is style.face:
        return face, style.size
    height = letter_height(face.path, "ا" if face.draws("ا") and not piece.isascii() else "H")
    return face, min(round(style.latin_scale * style.alef / height), round(2 * style.alef))
