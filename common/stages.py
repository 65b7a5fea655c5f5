"""What the stages hand to each other. None of it is stored for users, so none of it is versioned."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from warraq.common.document import Alternative, BlockKind, Box, Point, Table
from warraq.common.lattice import Lattice
from warraq.common.text_layer import LayerCharacter

Grey = npt.NDArray[np.uint8]
"""An 8-bit image, rows by columns, 0 for black."""

Affine = tuple[float, float, float, float, float, float]
"""(a, b, c, d, e, f) takes the point (x, y) to (ax + by + c, dx + ey + f)."""

Span = tuple[int, int]
"""Columns or rows from the first up to, but not including, the second."""

Legibility = Callable[[Grey, Span], float]
"""How surely a line image, whose letters fill these rows, reads as upright text: from 0 to 1."""

Share = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Works as `map` does, and may use other processes."""

SURELY_TEXT = 0.85
"""A line that the detector is surer of than this is reported if it gives no text."""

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
class Region:
    kind: BlockKind
    box: Box
    table: Table | None = None


@dataclass(frozen=True)
class LineImage:
    """One line, level and grey, as it is printed: with its ground, and the edges of its neighbours."""

    image: Grey
    band: Span
    """The rows that hold its letters."""
    to_page: Affine
    region: int
    gap_slots: tuple[Span, ...] = ()
    """Word slots cut at the gaps, right to left, for profiles that fix slots before any reading."""
    perspective: tuple[float, float] = (0.0, 0.0)
    """(g, h): on a photographed page, what `to_page` gives is divided by gx + hy + 1."""
    baseline: tuple[Point, ...] = ()
    polygon: tuple[Point, ...] = ()
    cell: int | None = None
    """Its index among the cells of its region's table."""
    size: float = 0.0
    """The height of its type, in the scan's pixels."""
    layer: tuple[LayerCharacter, ...] = ()
    """The scan's own text on this line, from right to left, at columns of its image."""
    confidence: float = 1.0
    """The detector's, that this is text."""


@dataclass(frozen=True)
class Layout:
    """The segment stage's result: regions and lines, both in reading order."""

    number: int
    width: int
    height: int
    dpi: float | None
    rotation: int
    skew: float
    regions: tuple[Region, ...]
    lines: tuple[LineImage, ...]
    unread: tuple[Box, ...] = ()
    """What looks like text, and could not be read."""
    typed: tuple[TypedText, ...] = ()
    warnings: tuple[str, ...] = ()
    """They become the page's own."""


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
