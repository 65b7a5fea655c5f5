"""What every reader offers."""

import bisect
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from warraq.common.alphabet import LEADER, LETTERS, RULED_BLANK
from warraq.common.lattice import BLANK, Lattice
from warraq.common.order import printed_direction, to_logical_order, turned
from warraq.common.stages import Glyph, Grey, Span

_FEWEST_GLYPHS = 0.7
"""To a band height. Text has two or three."""


@dataclass(frozen=True)
class Seen:
    glyphs: tuple[Glyph, ...]
    """From right to left as printed, spaces included."""
    lattice: Lattice | None = None


class Reader(Protocol):
    def read(self, image: Grey, band: Span, zoom: float = 1.0, stretch: float = 1.0) -> Seen:
        """Read a line or a part of one, whose letters fill the rows of `band`.

        `zoom` and `stretch` change the size and width at which the reader would look at it.
        """


def split_words(glyphs: Sequence[Glyph]) -> list[list[Glyph]]:
    words: list[list[Glyph]] = [[]]
    for glyph in glyphs:
        if glyph.char == " ":
            words.append([])
        else:
            words[-1].append(glyph)
    return [word for word in words if word]


def least_confidence(glyphs: Sequence[Glyph]) -> float:
    return min([glyph.confidence for glyph in glyphs], default=0.0)


def stray_chances(words: Sequence[Sequence[Glyph]], lattice: Lattice | None) -> list[float]:
    """For each word, the chance of the likeliest character that the reader nearly saw in it, or a space."""
    chances = [0.0] * len(words)
    if lattice and words:
        lefts = [-(word[-1].x + after[0].x) / 2 for word, after in itertools.pairwise(words)]
        seen = [{BLANK, *(glyph.char for glyph in word)} for word in words]
        for frame, x in zip(lattice.frames, lattice.xs, strict=True):
            if len(frame) > 1:
                at = bisect.bisect_left(lefts, -x)
                for char, chance in frame.items():
                    is_stray = words[at][-1].x < x < words[at][0].x if char == " " else char not in seen[at]
                    if is_stray and chance > chances[at]:
                        chances[at] = chance
    return chances


def predicted_accuracy(glyphs: Sequence[Glyph]) -> float:
    """The mean over words of the least confidence in each (Kissos 2016)."""
    least = list(map(least_confidence, split_words(glyphs)))
    return sum(least) / len(least) if least else 0.0


def legibility_of(glyphs: Sequence[Glyph], length: float) -> float:
    """A few sure characters do not make a line of this many band heights legible."""
    is_blank = any(glyph.char in (LEADER, RULED_BLANK) for glyph in glyphs)
    return predicted_accuracy(glyphs) * (
        1.0 if is_blank else min(1.0, len(glyphs) / (_FEWEST_GLYPHS * length))
    )


def spelt(glyphs: Sequence[Glyph], with_marks: bool = False) -> str:
    """A word or two as the vote spells them."""
    chars = [g.char + g.marks if with_marks and g.char in LETTERS else g.char for g in glyphs]
    return " ".join(turned("".join(chars)).split())


def logical_text(glyphs: Sequence[Glyph]) -> str:
    """A whole line, in the direction that it seems to run in."""
    printed = " ".join("".join([glyph.char for glyph in glyphs]).split())
    return to_logical_order(printed, printed_direction(printed))
