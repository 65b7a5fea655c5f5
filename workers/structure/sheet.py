"""What the structure model is given, and what is made of its answers. All lie on the upright page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from warraq.common.document import BlockKind
from warraq.common.grid import Grid
from warraq.common.rect import Rect
from warraq.workers.structure.relations import Opening


class Ink(NamedTuple):
    """What only the scan shows of a fragment."""

    weight: float
    """The width of its strokes."""
    ground: tuple[int, int, int]
    colour: tuple[int, int, int]
    detector_confidence: float
    line: int
    """Which of the detector's lines it is a part of."""


class Emphasis(NamedTuple):
    """Chances, over all of a fragment's words and for the one at each end."""

    bold: float
    underlined: float
    bold_at_right: float
    bold_at_left: float
    raised_at_right: float
    raised_at_left: float


@dataclass(frozen=True)
class Fragment:
    """A run of words with no wide gap in it, or a picture. A line is one fragment or several."""

    box: Rect
    """As high as its band, and level."""
    words: tuple[str, ...] = ()
    """From the right."""
    confidence: float = 0.0
    fall: float = 0.0
    """How much lower its right end lies than its left."""
    is_sideways: bool = False
    is_picture: bool = False
    ink: Ink | None = None
    emphasis: Emphasis | None = None

    @property
    def size(self) -> float:
        return self.box.width if self.is_sideways else self.box.height

    @property
    def length(self) -> float:
        return self.box.height if self.is_sideways else self.box.width


@dataclass(frozen=True)
class Sheet:
    fragments: Sequence[Fragment]
    rules: Sequence[Rect] | None = None
    """None where they are not known, as in a stored page."""
    grids: Sequence[Grid] = ()


class Row(NamedTuple):
    """One line of text."""

    fragments: tuple[int, ...]
    """From the right."""
    opens: Opening = "nothing"
    cell: int | None = None
    """Its index among the extents of its region's grid."""


@dataclass(frozen=True)
class Region:
    """A block. A picture's rows are its labels."""

    kind: BlockKind
    box: Rect
    rows: Sequence[Row] = ()
    grid: Grid | None = None
    header_rows: int = 0


class Arrangement(NamedTuple):
    regions: list[Region]
    """In reading order."""
    unread: list[int]
    """The fragments that are in none, though they may be text. The rest of those are noise."""
