"""Setting one line of text, piece by piece, so that every word's ink box is known."""

import re
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np
from PIL import Image, ImageDraw

from warraq.common.document import Box
from warraq.common.order import left_to_right_runs
from warraq.common.stages import Grey
from warraq.lm_build.reader.labels import CLOSING, LETTERS, OPENING
from warraq.lm_build.synth.fonts import Face, Typecase, letter_height, sized
from warraq.lm_build.synth.ornaments import JOINS_ONWARD, adorned

_ARABIC_PIECE = re.compile(rf"[{LETTERS}]+|.")
_JOINED_PIECE = re.compile(rf"[{JOINS_ONWARD}]*[{LETTERS}]|.")
_FOOTNOTE_MARK = re.compile(r"\(\d\d?\)")
_LATIN_PIECE = re.compile(r"\S+| ")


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
    vowels: float = 0.0
    ligatures: bool = False
    metal_marks: bool = False
    letter_gap: float = 0.0
    """Extra room after a letter that does not join the next, in alef heights."""
    spaced_punctuation: bool = False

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


def plain_style(face: Face, typecase: Typecase, size: int, random: Random) -> Style:
    own_latin = face.draws("Aaz09") and random.random() < 0.5
    latin = face if own_latin or not typecase.latin else random.choice(typecase.latin)
    return Style(face, latin, tuple(random.sample(typecase.spare, len(typecase.spare))), size)


def set_line(text: str, style: Style, random: Random) -> SetLine:
    """Set logical-order `text`, with single spaces between its words, from right to left."""
    size = style.size
    baseline, x = 2 * size, 0.0
    tiles = []
    raised = [bool(_FOOTNOTE_MARK.fullmatch(word)) and random.random() < 0.7 for word in text.split()]
    for word, piece, left_to_right in _pieces(text, _JOINED_PIECE if style.letter_gap else _ARABIC_PIECE):
        if piece == " ":
            x -= style.alef * style.space * random.uniform(0.75, 1.3)
            continue
        padding = style.alef * min(style.space, 0.5) * style.spaced_punctuation * (not left_to_right)
        x -= padding * (piece in CLOSING)
        tile, advance = _draw(piece, left_to_right, raised[word], style, random)
        x -= advance
        tiles.append((word, round(x) - size, tile))
        x -= padding * (piece in OPENING) + style.alef * style.letter_gap * random.uniform(0.3, 1.7) * (
            not left_to_right
        )

    origin = min(left for _, left, _ in tiles)
    ink = np.zeros((3 * size + size // 2, size + 2 - origin), np.uint8)
    parts: list[list[Box]] = [[] for _ in text.split()]
    for word, left, tile in tiles:
        left -= origin
        target = ink[:, left : left + tile.shape[1]]
        np.maximum(target, tile[:, : target.shape[1]], out=target)
        across, down, width, height = cv2.boundingRect((tile > 63).view(np.uint8))
        box = Box(left + across, down, left + across + width, down + height)
        parts[word].append(box if width else Box(left + size, baseline - 1, left + size + 1, baseline))
    boxes = [Box.around(part) for part in parts]
    whole = Box.around(boxes)
    moved = [
        Box(b.left - whole.left, b.top - whole.top, b.right - whole.left, b.bottom - whole.top) for b in boxes
    ]
    return SetLine(ink[whole.top : whole.bottom, whole.left : whole.right], baseline - whole.top, moved)


def _pieces(text: str, arabic_piece: re.Pattern[str]) -> list[tuple[int, str, bool]]:
    """(word index, text, runs left to right) for each piece that one face sets, in print order."""
    found: list[tuple[re.Match[str], bool]] = []
    position = 0
    for start, end in [*left_to_right_runs(text), (len(text), len(text))]:
        found += [(piece, False) for piece in arabic_piece.finditer(text, position, start)]
        found += [(piece, True) for piece in _LATIN_PIECE.finditer(text, start, end)][::-1]
        position = end
    return [(text.count(" ", 0, piece.start()), piece[0], left_to_right) for piece, left_to_right in found]


def _draw(piece: str, left_to_right: bool, raised: bool, style: Style, random: Random) -> tuple[Grey, float]:
    face, size = _face_for(piece, style)
    font = sized(face.path, round(size * 0.65) if raised else size)
    if piece[0] in LETTERS:
        piece = adorned(
            piece,
            face,
            random,
            kashida=style.kashida,
            vowels=style.vowels,
            metal=style.metal_marks,
        )
    direction = "ltr" if left_to_right else "rtl"
    wanted = ["dlig"] if style.ligatures else None
    advance = font.getlength(piece, direction=direction, features=wanted, language="ar")
    size = style.size
    tile = Image.new("L", (round(advance) + 2 * size, 3 * size + size // 2))
    ImageDraw.Draw(tile).text(
        (size, 2 * size - raised * round(style.alef * 0.55)),
        piece,
        255,
        font,
        "ls",
        direction=direction,
        features=wanted,
        language="ar",
    )
    return np.asarray(tile), advance


def _face_for(piece: str, style: Style) -> tuple[Face, int]:
    """A face that has the piece, and the size at which it matches the style's own."""
    first = (style.latin, style.face) if re.search("[A-Za-z]", piece) else (style.face,)
    face = next((face for face in (*first, *style.spare) if face.draws(piece)), style.face)
    if face is style.face:
        return face, style.size
    height = letter_height(face.path, "ا" if face.draws("ا") and not piece.isascii() else "H")
    return face, round(0.95 * style.alef / height)
