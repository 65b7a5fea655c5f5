"""Pieces of a line as ink, each placed by the point where it starts on the baseline."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from fontTools.misc.bezierTools import cubicPointAtT
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from PIL import Image

from warraq.common.document import Box
from warraq.common.stages import Grey
from warraq.lm_build.synth.fonts import Face, sized

_FINER, _CURVE_POINTS = 3, 6


class Tile(NamedTuple):
    ink: Grey
    left: int
    top: int
    advance: float

    def moved(self, right: float = 0, down: float = 0) -> "Tile":
        return self._replace(left=self.left + round(right), top=self.top + round(down))

    def scaled(self, across: float, down: float) -> "Tile":
        size = max(1, round(self.ink.shape[1] * across)), max(1, round(len(self.ink) * down))
        ink = np.asarray(cv2.resize(self.ink, size, interpolation=cv2.INTER_AREA), np.uint8)
        return Tile(ink, round(self.left * across), round(self.top * down), self.advance * across)


def tile_of(text: str, face: Face, size: int, left_to_right: bool, ligatures: bool = False) -> Tile:
    font, direction = sized(face.path, size), "ltr" if left_to_right else "rtl"
    wanted = ["dlig"] if ligatures and not left_to_right else None
    language = None if text.isascii() else "ur" if face.is_nastaliq else "ar"
    try:
        mask, (left, top) = font.getmask2(text, "L", direction, wanted, language, anchor="ls")
    except OSError:  # FreeType refuses a glyph that is over ten ems wide, as a basmala can be.
        return _from_outline(text, face, size)
    advance = font.getlength(text, direction=direction, features=wanted, language=language)
    ink = np.asarray(Image.Image()._new(mask)) if min(mask.size) else np.zeros((1, 1), np.uint8)
    x, y, width, height = cv2.boundingRect(ink)
    return Tile(ink[y : y + max(height, 1), x : x + max(width, 1)], left + x, top + y, advance)


def _from_outline(char: str, face: Face, size: int) -> Tile:
    with TTFont(face.path) as font:
        glyphs, scale = font.getGlyphSet(), _FINER * size / font["head"].unitsPerEm
        pen = _Polygons(glyphs)
        glyphs[font.getBestCmap()[ord(char)]].draw(pen)
    contours = [(np.array(points) * (scale, -scale)).round().astype(np.int32) for points in pen.contours]
    left, top, width, height = cv2.boundingRect(np.vstack(contours))
    winding = np.zeros((height, width), np.float32)
    for contour in contours:
        turn = float(np.sign(cv2.contourArea(contour, oriented=True)))
        winding += cv2.fillPoly(np.zeros_like(winding), [contour], turn, offset=(-left, -top))
    return Tile((winding != 0).view(np.uint8) * np.uint8(255), 0, top, width).scaled(1 / _FINER, 1 / _FINER)


class _Polygons(BasePen):  # type: ignore[misc]
    def __init__(self, glyphs: Any) -> None:
        super().__init__(glyphs)
        self.contours: list[list[Any]] = []

    def _moveTo(self, point: Any) -> None:
        self.contours.append([point])

    def _lineTo(self, point: Any) -> None:
        self.contours[-1].append(point)

    def _curveToOne(self, *points: Any) -> None:
        start = self.contours[-1][-1]
        self.contours[-1] += [
            cubicPointAtT(start, *points, n / _CURVE_POINTS) for n in range(1, _CURVE_POINTS + 1)
        ]


def in_a_row(tiles: Sequence[Tile], tracking: float = 0.0) -> Tile:
    """From left to right, with `tracking` pixels more between them."""
    x, moved = 0.0, []
    for tile in tiles:
        moved.append(tile.moved(x))
        x += tile.advance + tracking
    return overlaid(moved, x - tracking)


def overlaid(tiles: Sequence[Tile], advance: float) -> Tile:
    whole = Box.around(Box(t.left, t.top, t.left + t.ink.shape[1], t.top + len(t.ink)) for t in tiles)
    ink = np.zeros((whole.height, whole.width), np.uint8)
    for tile in tiles:
        target = ink[tile.top - whole.top :, tile.left - whole.left :][: len(tile.ink), : tile.ink.shape[1]]
        np.maximum(target, tile.ink, out=target)
    return Tile(ink, whole.left, whole.top, advance)


def thickened(tile: Tile, pixels: float) -> Tile:
    """As a word processor emboldens a face that has no bold of its own."""
    grown = max(1, round(pixels))
    ink = cv2.dilate(
        np.pad(tile.ink, grown), np.ones((max(1, round(pixels * 0.7)) + (pixels > 1), grown + 1))
    )
    return Tile(np.asarray(ink, np.uint8), tile.left - grown, tile.top - grown, tile.advance + grown / 2)
