"""What the stages hand to each other. None of it is stored for users, so none of it is versioned."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from warraq.common.document import Alternative, Box, Point
from warraq.common.grid import Grid
from warraq.common.lattice import Lattice
from warraq.common.rect import Rect
from warraq.common.text_layer import LayerCharacter

Grey = npt.NDArray[np.uint8]
"""An 8-bit image, rows by columns, 0 for black."""

Colour = tuple[int, int, int]

Affine = tuple[float, float, float, float, float, float]
"""(a, b, c, d, e, f) takes the point (x, y) to (ax + by + c, dx + ey + f)."""

Span = tuple[int, int]
"""Columns or rows from the first up to, but not including, the second."""

Legibility = Callable[[Grey, Span], float]
"""How surely a line image, whose letters fill these rows, reads as upright text: from 0 to 1."""

Share = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Works as `map` does, and may use other processes."""

SECOND = "second"
"""The version that a doubtful word is read in first: a little wider, so that its frames fall elsewhere."""
RESCALED = ("wider", "smaller", "larger", SECOND)
"""Versions that give narrow and stacked glyphs more of the line reader's frames."""


class TypedText(NamedTuple):
    """What a viewer would draw in a box, from characters that the file holds."""

    box: Box
    text: str


@dataclass(frozen=True)
class Scan:
    """One decoded page: 8-bit grey (rows, columns) or RGB (rows, columns, 3), with square pixels."""

    number: int
    pixels: npt.NDArray[np.uint8]
    dpi: float | None = None
    layer: tuple[LayerCharacter, ...] = ()
    """The text that a PDF's page holds and shows."""
    typed: tuple[TypedText, ...] = ()


@dataclass(frozen=True)
class LineImage:
    """One line, level and grey, as it is printed: with its ground, and the edges of its neighbours."""

    image: Grey
    band: Span
    """The rows that hold its letters."""
    to_view: Affine
    """To the upright page."""
    bend: tuple[tuple[float, float], ...] = ()
    """If the line was straightened: some columns, each with how many rows lower it lay."""
    colours: tuple[Colour, Colour] = ((255, 255, 255), (0, 0, 0))
    """Of its ground and its ink in the scan."""
    confidence: float = 1.0
    """The detector's, that this is text."""
    gap_slots: tuple[Span, ...] = ()
    """Word slots cut at the gaps, right to left, for profiles that fix slots before any reading."""
    layer: tuple[LayerCharacter, ...] = ()
    """The scan's own text on this line, from right to left, at columns of its image."""

    @property
    def size(self) -> float:
        """The height of its band on the upright page."""
        return (self.band[1] - self.band[0]) * math.hypot(self.to_view[0], self.to_view[3])

    def on_view(self, x: float, y: float) -> tuple[float, float]:
        a, b, c, d, e, f = self.to_view
        y += (
            float(np.interp(x, [at for at, _ in self.bend], [drop for _, drop in self.bend]))
            if self.bend
            else 0
        )
        return a * x + b * y + c, d * x + e * y + f


@dataclass(frozen=True)
class Layout:
    """The segment stage's result: all that may be a line, from the top down, with the rules and pictures.

    They lie on the *view*, which is the page flat and upright, in units of about a pixel of the scan.
    """

    number: int
    width: int
    height: int
    dpi: float | None
    rotation: int
    skew: float
    to_scan: tuple[float, ...]
    """The rows of a 3 by 3 matrix, which on a photograph has perspective."""
    lines: tuple[LineImage, ...]
    rules: tuple[Rect, ...] = ()
    pictures: tuple[Rect, ...] = ()
    grids: tuple[Grid, ...] = ()
    typed: tuple[TypedText, ...] = ()
    warnings: tuple[str, ...] = ()
    """They become the page's own."""

    def on_scan(self, x: float, y: float) -> tuple[float, float]:
        a, b, c, d, e, f, g, h, i = self.to_scan
        depth = g * x + h * y + i
        return (a * x + b * y + c) / depth, (d * x + e * y + f) / depth

    def scan_point(self, x: float, y: float) -> Point:
        x, y = self.on_scan(x, y)
        return min(max(round(x), 0), self.width), min(max(round(y), 0), self.height)

    def scan_box(self, rect: Rect) -> Box:
        return self.box_around((x, y) for x in (rect.left, rect.right) for y in (rect.top, rect.bottom))

    def box_around(self, points: Iterable[tuple[float, float]]) -> Box:
        """The scan's pixels that hold these points of the view: at least one, and none beyond its edges."""
        xs, ys = zip(*[self.on_scan(x, y) for x, y in points], strict=True)
        left = min(max(math.floor(min(xs) + 1e-6), 0), self.width - 1)
        top = min(max(math.floor(min(ys) + 1e-6), 0), self.height - 1)
        right = max(min(math.ceil(max(xs) - 1e-6), self.width), left + 1)
        return Box(left, top, right, max(min(math.ceil(max(ys) - 1e-6), self.height), top + 1))


@dataclass(frozen=True)
class Job:
    """The unit of the ocr stage: one reader on one version of a word, a few words or a line."""

    line: int
    span: Span
    reader: str
    version: str
    image: Grey
    """The span's columns of the line's image."""
    band: Span
    """The rows that hold the whole line's letters, so that a lone word is read at its line's scale."""
    words: int
    """How many word slots the span holds, as far as is known; messages are filled by this."""


class Glyph(NamedTuple):
    """A character, or a space, at a column of the line's image. A tuple, because pages hold thousands."""

    char: str
    x: float
    confidence: float
    marks: str = ""
    """The vowel marks that it carries."""
    traits: tuple[float, ...] = ()
    """The chance of each of the alphabet's TRAITS, if the reader tells them."""


@dataclass(frozen=True)
class JobResult:
    """A job's glyphs, from right to left as printed. A failed job has none, and an error."""

    line: int
    span: Span
    reader: str
    version: str
    glyphs: tuple[Glyph, ...] = ()
    lattice: Lattice | None = None
    error: str | None = None


@dataclass(frozen=True)
class SlotReading:
    """One reading of one slot, as the vote spells it. It may be empty, or hold a space."""

    source: str
    text: str
    confidence: float
    lattice: Lattice | None = None
    vowelled: str = ""
    """The text with its vowel marks, if it has any."""
    traits: tuple[float, ...] = ()
    """The chance of each of the alphabet's TRAITS, if the reader tells them."""


@dataclass(frozen=True)
class Slot:
    """The place of one word. The first reading is the one that is trusted most."""

    readings: tuple[SlotReading, ...]
    image: Grey | None = None


@dataclass(frozen=True)
class Verdict:
    """The vote's choice for `slots` slots in a row: two for a join. A split's text holds a space."""

    text: str
    confidence: float
    reason: str
    alternatives: tuple[Alternative, ...] = ()
    flags: tuple[str, ...] = ()
    slots: int = 1
