"""A page that is being drawn, which records the truth of whatever is put on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.common.stages import Grey
from warraq.lm_build.detector.artwork import Colour, any_colour
from warraq.lm_build.detector.capture import as_seen
from warraq.lm_build.detector.examples import Example, Pixels, TrueLine
from warraq.lm_build.detector.stock import BAND, Stock, WordImage
from warraq.lm_build.synth import grounds

_WIDEST_SPACE = 1.25
"""In band heights. Words that stand further apart are two lines to the detector."""


@dataclass(frozen=True)
class Pen:
    stock: Stock
    height: float
    space: float
    """In band heights."""
    stretch: float = 1.0
    colour: Colour | None = None
    """None for black or white, whichever shows."""

    def width(self, word: WordImage) -> float:
        return int(word.ink.shape[1]) * self.height / BAND * self.stretch


def luminance(colour: Sequence[float]) -> float:
    return 0.299 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2]


class Canvas:
    def __init__(self, pixels: Pixels, random: Random, coloured: bool, band: float) -> None:
        """`band` is the height of the page's usual type."""
        self.example, self.random, self.coloured, self.band = Example(pixels), random, coloured, band
        self.whole = Box(0, 0, pixels.shape[1], pixels.shape[0])

    def tint(self) -> Colour:
        """A colour for a ground."""
        random = self.random
        if not self.coloured:
            return (random.choice((0, 0, 40, 170, 200, 225, 235)),) * 3
        red, green, blue = any_colour(random)
        strength = random.choice((1, 1, 0.35, 0.15))
        return (
            round(255 - (255 - red) * strength),
            round(255 - (255 - green) * strength),
            round(255 - (255 - blue) * strength),
        )

    def ground(self, x: float, y: float) -> list[float]:
        row, column = (
            int(min(max(at, 0), side - 1)) for at, side in ((y, self.whole.bottom), (x, self.whole.right))
        )
        near = self.example.pixels[max(row - 3, 0) : row + 4, max(column - 12, 0) : column + 13]
        return list(cv2.mean(near)[:3])

    def showing(self, colour: Colour | None, ground: Sequence[float]) -> Colour:
        """The colour if it can be read on this ground, or else black or white."""
        if colour:
            contrast = abs(luminance(colour) - luminance(ground))
            if contrast > 55 or (contrast > 20 and np.abs(np.subtract(colour, ground)).max() > 120):
                return colour
        return (255, 255, 255) if luminance(ground) < self.random.uniform(110, 175) else (0, 0, 0)

    def paint(self, ink: Grey, left: float, top: float, colour: Colour) -> None:
        x, y = round(left), round(top)
        ink = ink[max(-y, 0) : max(self.whole.bottom - y, 0), max(-x, 0) : max(self.whole.right - x, 0)]
        if ink.size:
            part = self.example.pixels[max(y, 0) :, max(x, 0) :][: len(ink), : ink.shape[1]]
            cover = ink.astype(np.float32)
            part[:] = cv2.blendLinear(np.full_like(part, colour), part, cover, 255 - cover)

    def fill(self, box: Box, colour: Colour, radius: int = 0) -> None:
        """A shaded box. Its edges count as rules unless it is rounded."""
        pixels, ground = self.example.pixels, self.ground(box.left + 14, box.top + 4)
        radius = min(radius, box.width // 2, box.height // 2)
        first, last = (box.left + radius, box.top + radius), (box.right - 1 - radius, box.bottom - 1 - radius)
        cv2.rectangle(pixels, first, last, colour, -1)
        if radius:
            cv2.rectangle(pixels, first, last, colour, 2 * radius, cv2.LINE_AA)
        if luminance(colour) > 140 and min(box.width, box.height) > 8 and self.random.random() < 0.25:
            self._screen(box, radius)
        if np.abs(np.subtract(colour, ground)).max() > 10:
            self.edges(box, radius)

    def _screen(self, box: Box, radius: int) -> None:
        """Print a shaded box as dots or stripes."""
        rng = np.random.default_rng(self.random.getrandbits(64))
        pattern = self.random.choice((grounds.halftone, grounds.halftone, grounds.stripes))
        left, top = max(box.left + radius // 2, 0), max(box.top + radius // 2, 0)
        part = self.example.pixels[
            top : max(box.bottom - radius // 2, 0), left : max(box.right - radius // 2, 0)
        ]
        if part.size:
            paper = np.maximum(part, 255 * (not self.coloured))
            part[:] = paper * (1 - as_seen(pattern, (len(part), part.shape[1]), self.band, rng))[..., None]

    def aslant_line(
        self, words: Sequence[WordImage], pen: Pen, middle: tuple[float, float], degrees: float
    ) -> None:
        """A line about this point, turned anticlockwise."""
        gap = np.zeros((3 * BAND, max(1, round(pen.space * BAND))), np.uint8)
        joined = np.hstack([part for word in words for part in (word.ink, gap)][:-1])
        ink = cv2.resize(
            joined, None, fx=pen.height / BAND, fy=pen.height / BAND, interpolation=cv2.INTER_AREA
        )
        centre = np.array(ink.shape[::-1]) / 2
        turn = cv2.getRotationMatrix2D(centre, degrees, 1)
        turn[:, 2] += middle - centre
        ground = self.ground(*middle)
        colour = self.showing(None, ground)
        self.paint(
            np.asarray(cv2.warpAffine(ink, turn, (self.whole.right, self.whole.bottom)), np.uint8),
            0,
            0,
            colour,
        )
        start, end = (tuple((turn @ (x, centre[1], 1) + 0.5).tolist()) for x in (0, ink.shape[1]))
        self.example.lines.append(TrueLine(start, end, pen.height, luminance(colour) > luminance(ground)))

    def edges(self, box: Box, radius: int = 0) -> None:
        assert self.example.rules is not None
        self.example.rules += [
            ((box.left + radius, y), (box.right - radius, y)) for y in (box.top, box.bottom)
        ]
        self.example.rules += [
            ((x, box.top + radius), (x, box.bottom - radius)) for x in (box.left, box.right)
        ]

    def rule(
        self,
        start: tuple[int, int],
        end: tuple[int, int],
        colour: Colour | None,
        width: float,
        dashes: int = 0,
    ) -> None:
        (left, top), (right, bottom), thick = start, end, max(1, round(width))
        ink = np.full((max(bottom - top, thick), max(right - left, thick)), 255 * min(width, 1), np.uint8)
        if dashes:
            ink[np.indices(ink.shape)[int(top == bottom)] // dashes % 2 == 1] = 0
        ground = self.ground((left + right) / 2, (top + bottom) / 2)
        self.paint(
            ink,
            left - thick // 2 * (left == right),
            top - thick // 2 * (top == bottom),
            colour or self.showing(None, ground),
        )
        assert self.example.rules is not None
        self.example.rules.append((start, end))

    def words(self, pen: Pen, width: float, source: Sequence[WordImage] = ()) -> list[WordImage]:
        """As many as fit."""
        chosen: list[WordImage] = []
        for _ in range(4):
            while pen.width(word := self.random.choice(source or pen.stock.words)) <= width:
                chosen.append(word)
                width -= pen.width(word) + pen.space * pen.height
        return chosen

    def line(
        self, words: Sequence[WordImage], pen: Pen, box: Box, top: float, align: str, sideways: bool = False
    ) -> float:
        """Set a line between the box's sides, with its band's top at `top`. Returns its left end."""
        if not words:
            return box.right
        random, height = self.random, pen.height
        filled, space = sum(map(pen.width, words)), pen.space * height
        measure = box.height if sideways else box.width
        if align == "justified" and len(words) > 1:
            space = min((measure - filled) / (len(words) - 1), _WIDEST_SPACE * height)
        length = filled + space * (len(words) - 1)
        scale = height / BAND * pen.stretch
        gap = np.zeros((3 * BAND, max(1, round(space / scale))), np.uint8)
        joined = np.hstack([part for word in words for part in (word.ink, gap)][:-1])
        ink = np.asarray(
            cv2.resize(joined, (max(1, round(length)), round(3 * height)), interpolation=cv2.INTER_AREA),
            np.uint8,
        )
        offset = float(round((measure - length) * {"left": 0, "centre": 0.5}.get(align, 1)))
        middle = round(top - height) + len(ink) / 2
        start, end = (box.left + offset, middle), (box.left + offset + length, middle)
        if sideways:
            start, end = (middle, box.top + offset), (middle, box.top + offset + length)
        ground = self.ground((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
        colour = self.showing(pen.colour, ground)
        edges = np.cumsum([0, *(word.ink.shape[1] + gap.shape[1] for word in words)]) / joined.shape[1]
        if sideways:
            self.paint(
                np.ascontiguousarray(np.rot90(ink, random.choice((1, 3)))), top - height, start[1], colour
            )
        else:
            colour = self._decorated(ink, start[0], round(top - height), colour, ground, edges)
        latin = tuple((edges[n], min(edges[n + 1], 1)) for n, word in enumerate(words) if word.latin)
        self.example.lines.append(TrueLine(start, end, height, luminance(colour) > luminance(ground), latin))
        return start[0]

    def _decorated(
        self, ink: Grey, left: float, top: int, colour: Colour, ground: list[float], edges: np.ndarray
    ) -> Colour:
        """Paint a line, now and then underlined, outlined, or partly highlighted or recoloured."""
        random, height, kind = self.random, len(ink) / 3, self.random.random()
        first, last = (round(min(edge, 1) * ink.shape[1]) for edge in sorted(random.sample(list(edges), 2)))
        if kind < 0.04:
            ink[round(1.92 * height) : round(1.92 * height) + max(1, round(height / 18)), first:last] = 255
        elif kind < 0.06 and height > 16:
            outline = np.asarray(
                cv2.dilate(ink, np.ones((3, 3), np.uint8), iterations=random.randint(1, 2)), np.uint8
            )
            self.paint(outline, left, top, (0, 0, 0))
            colour = (
                (255, 255, 255)
                if luminance(ground) < 215
                else (round(ground[0]), round(ground[1]), round(ground[2]))
            )
        elif kind < 0.1 and self.coloured and luminance(colour) < 90:
            marker = random.choice(
                ((255, 255, 0), (0, 255, 0), (0, 255, 255), (255, 60, 60), (200, 200, 200))
            )
            self.paint(
                np.full((round(1.25 * height), last - first), 255, np.uint8),
                left + first,
                top + 0.85 * height,
                marker,
            )
        elif kind < 0.2 and self.coloured:
            other = self.showing(any_colour(random), ground)
            if (luminance(other) > luminance(ground)) == (luminance(colour) > luminance(ground)):
                self.paint(ink[:, first:last], left + first, top, other)
                ink[:, first:last] = 0
        self.paint(ink, left, top, colour)
        return colour
