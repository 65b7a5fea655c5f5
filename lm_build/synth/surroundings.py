"""A line as it lies on a page: between its neighbours, among rules, on a ground, and seen by a scanner.

The numbers are the odds and ranges of what is drawn. Lengths are in band heights.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple, cast

import cv2
import numpy as np
from numpy.random import Generator

from warraq.common.stages import Grey, Span
from warraq.lm_build.synth import damage, grounds
from warraq.lm_build.synth.damage import Ink

_REACH = 1.0
Traits = tuple[bool | None, ...]
"""One for each of the alphabet's TRAITS, and None where it is not known."""


class Stretch(NamedTuple):
    """A part of a line, in shares of its width from the left, so that it holds at any size."""

    left: float
    right: float
    traits: Traits


@dataclass(frozen=True)
class Framed:
    """A line's ink with the room around it that the reader sees."""

    ink: Ink
    band: Span
    margins: tuple[int, int]
    """The columns before and after the line."""
    traits: tuple[Stretch, ...] = ()

    def with_words(self, columns: Sequence[Span], traits: Sequence[Traits]) -> "Framed":
        """`columns` are those of the line before it was framed."""
        shares = (np.array(columns) + self.margins[0]) / self.ink.shape[1]
        return replace(self, traits=tuple(map(Stretch, shares[:, 0], shares[:, 1], traits)))

    def with_wide_gap(self, random: Random) -> "Framed":
        """One word space widened, as between the halves of a verse, or a label and its value."""
        width = self.ink.shape[1]
        at = round(random.choice(sorted(word.right for word in self.traits)[:-1]) * width)
        if self.ink[:, at : at + 2].any():
            return self
        gap = round((self.band[1] - self.band[0]) * random.choice((2, 6)) * random.uniform(0.3, 1))

        def moved(share: float) -> float:
            return float(share * width + gap * (share * width > at + 0.5)) / int(width + gap)

        ink = np.hstack([self.ink[:, :at], np.zeros((len(self.ink), gap), np.float32), self.ink[:, at:]])
        return replace(
            self, ink=ink, traits=tuple(Stretch(moved(a), moved(b), own) for a, b, own in self.traits)
        )


def framed(ink: Ink, top: float, height: float, random: Random) -> Framed:
    """The band of `ink` starts at row `top`."""
    half, middle = round(_REACH * height), round(top + height / 2)
    before, after = (round(height * random.uniform(0.15, 0.85)) for _ in range(2))
    if random.random() < 0.04:  # The detector may run a line on into show-through, or into a pattern.
        extra = round(height * random.uniform(1.5, 6))
        before, after = random.choice(((before + extra, after), (before, after + extra)))
    whole = np.zeros((2 * half, before + ink.shape[1] + after), np.float32)
    rows = ink[max(middle - half, 0) : max(middle + half, 0)]
    whole[max(half - middle, 0) :][: len(rows), before : before + ink.shape[1]] = rows
    first = half - round(height / 2)
    return Framed(whole, (first, first + round(height)), (before, after))


def on_a_page(
    line: Framed, alef: float, rng: Generator, *, gently: bool, least_shown: float | None = None
) -> tuple[Grey, Span]:
    """The image and its band. With `least_shown` the line is on a screen, with an alef at least that high."""
    own, height = line.ink, line.band[1] - line.band[0]
    if is_dotted := rng.random() < 0.035:
        own = damage.dotted(own, alef, rng)
    elif rng.random() < 0.012:
        own = damage.outlined(own)
    ink = np.maximum(own, _neighbours(own, height, rng)) if rng.random() < 0.55 else own
    ink = np.maximum(ink, _rules(line, rng))
    if not (least_shown or is_dotted):
        ink = damage.printed(ink, alef, rng, gently)
    is_plain = True
    if rng.random() < 0.08:  # Some words are in another colour.
        ink, is_plain = (
            ink * np.where(_some_columns(line, rng), rng.uniform(0.35, 0.8), 1).astype(np.float32),
            False,
        )
    if max(line.margins) > 1.4 * height and rng.random() < 0.7:
        reverse = np.maximum(own, np.roll(own, own.shape[1] // 2, axis=1))
        ink, is_plain = grounds.over(ink, grounds.show_through(reverse, 0.7 * height, rng)), False
    elif rng.random() < 0.27:
        ink, is_plain = on_any_ground(ink, own, height, rng), False
    if rng.random() < 0.015:  # A tag or a button.
        top, bottom = (
            round(edge + side * height * rng.uniform(0, 0.3))
            for edge, side in zip(line.band, (-1, 1), strict=True)
        )
        plate = _some_columns(line, rng)
        ink[top:bottom, plate] = (1 - ink[top:bottom, plate]) * rng.uniform(0.4, 1)
    if least_shown and not is_dotted:
        image = damage.displayed(ink, alef, least_shown, rng)
    else:
        image = damage.captured(ink, alef, rng, gently, may_be_bilevel=is_plain and not is_dotted)
    # The detector tells light ink from dark, and the reader must not depend on its being right.
    return 255 - image if rng.random() < 0.03 else image, scaled_band(line.band, len(image) / len(ink))


def on_any_ground(ink: Ink, words: Ink, height: float, rng: Generator) -> Ink:
    """`words` lend their shapes to show-through, watermarks and stamps."""
    kind = rng.random()
    if kind < 0.55:
        patterns = list(grounds.PATTERNS.values())
        ground = patterns[rng.integers(len(patterns))](ink.shape, height, rng)
        if rng.random() < 0.2:  # The ground ends, as that of a box or a cell does.
            ground[: round(len(ink) * rng.uniform(0, 0.25))] = ground[
                round(len(ink) * rng.uniform(0.75, 1)) :
            ] = 0
    elif kind < 0.72:
        ground = grounds.show_through(np.maximum(words, _neighbours(words, height, rng)), height, rng)
    elif kind < 0.83:
        ground = grounds.watermark(ink.shape, words, rng.uniform(2.5, 7), rng)
    elif kind < 0.93:
        ground = grounds.signature(ink.shape, height, rng)
    else:
        ground = grounds.stamp_rim(ink.shape, words, height, rng)
    return grounds.over(ink, ground)


def scaled_band(band: Span, scale: float) -> Span:
    top = round(band[0] * scale)
    return top, top + max(1, round((band[1] - band[0]) * scale))


def _neighbours(ink: Ink, height: float, rng: Generator) -> Ink:
    """The lines above and below, made of the line's own words."""
    result, pitch = (
        np.zeros_like(ink),
        rng.uniform(0.98, 1.3) if rng.random() < 0.6 else rng.uniform(1.2, 1.7),
    )
    step = round(pitch * height)
    if step < len(ink):
        above, below = (np.roll(ink, int(rng.integers(ink.shape[1])), axis=1) for _ in range(2))
        result[:-step] = above[step:] * (rng.random() < 0.85)
        result[step:] = np.maximum(result[step:], below[:-step] * (rng.random() < 0.85))
    return result


def _rules(line: Framed, rng: Generator) -> Ink:
    """A cell's sides, a form's line that the text is typed on, or the edge of a dark bar."""
    (rows, columns), height = line.ink.shape, line.band[1] - line.band[0]
    result, darkness = np.zeros_like(line.ink), min(1.0, rng.uniform(0.3, 1.6))
    thick = max(1, round(height * rng.uniform(0.02, 0.08))) if rng.random() < 0.88 else rows
    chance = rng.choice((0, 0.5), p=(0.55, 0.45) if columns < 7 * height else (0.8, 0.2))
    for side in (result, result[::-1]):
        if rng.random() < chance:
            edge = round(rows / 2 - height * rng.uniform(0.5, 0.9))
            side[max(edge - thick, 0) : max(edge, 0)] = darkness
    for side, margin in zip((result, result[:, ::-1]), line.margins, strict=True):
        if rng.random() < chance:
            # Where the ink has been stretched, so has its margin.
            edge = max(0, round(0.7 * min(margin, height) * rng.uniform(0.3, 1)))
            short = round(height * rng.uniform(0, 0.35)) * (rng.random() < 0.3)
            side[short : rows - short, max(edge - thick, 0) : edge] = darkness
    if rng.random() < 0.05:
        row, width = (
            round(rows / 2 + height * rng.uniform(0.1, 0.42)),
            max(1, round(height * rng.uniform(0.02, 0.07))),
        )
        dots = max(2, round(height * rng.uniform(0.05, 0.2))) if rng.random() < 0.3 else columns
        result[row : row + width] = np.maximum(
            result[row : row + width], (np.arange(columns) // dots % 2 == 0) * darkness
        )
    if chance and rng.random() < 0.3:
        slope = np.array([[1, rng.normal(0, 0.02), 0], [rng.normal(0, 0.15 * height / columns), 1, 0]])
        return cast(Ink, cv2.warpAffine(result, slope, (columns, rows), borderMode=cv2.BORDER_REPLICATE))
    return result


def _some_columns(line: Framed, rng: Generator) -> np.ndarray:
    """Those of a word, with a little room, or of a random part where the words are not known."""
    shares = np.linspace(0, 1, line.ink.shape[1])
    left, right = (
        line.traits[rng.integers(len(line.traits))][:2] if len(line.traits) > 1 else np.sort(rng.random(2))
    )
    room = 0.1 * (line.band[1] - line.band[0]) / len(shares)
    return np.asarray((shares > left - room) & (shares < right + room))
