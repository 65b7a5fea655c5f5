"""From a line's pixels to the image that is read: dark on white, and without what is not its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from warraq.common.arrays import median
from warraq.common.line_geometry import text_band
from warraq.common.options import Options
from warraq.common.stages import Grey, Span
from warraq.workers.segmentation.detection.contrast import dark_on_white
from warraq.workers.segmentation.detection.own_ink import Surroundings, own_ink
from warraq.workers.segmentation.geometry import Flags, Floats, Pixels, placing

MARGIN = 3
"""Pixels of white around a line's ink."""
_PALEST_INK = 200
# Lengths are in band heights.
_LEAST_BAND = 0.88
"""The reader was taught to see short words at their type's size, not their own."""
_LARGEST_DOT = 0.33
_SPECKS, _LOWEST_LETTERS = 0.08, 0.25
_SMALLEST_LETTER = 6
"""In pixels of the scan."""


class LineSample(NamedTuple):
    """All that cleaning needs of the page, so that another process can do it."""

    pixels: Pixels
    to_view: Floats
    height: float
    light: Flags
    between_rules: Span
    around: Surroundings
    is_short: bool
    is_stamped: bool
    from_bilevel: bool
    options: Options


@dataclass(frozen=True)
class Cut:
    image: Grey
    band: Span
    to_view: Floats
    """From the image's points. It stays straight, so boxes at a curled end are a little off."""
    has_ink: bool
    ground: tuple[float, ...]
    """The colour behind the line in the scan."""
    type_height: float
    """In the image's pixels."""

    @property
    def is_dots(self) -> bool:
        """Whether it is only a speck, a bullet, a dash or a leader."""
        rows = len(self.image) - 2 * MARGIN
        return bool(
            rows < _LARGEST_DOT * self.type_height or rows * np.hypot(*self.to_view[:2, 0]) < _SMALLEST_LETTER
        )

    @cached_property
    def is_flat(self) -> bool:
        """Whether, but for some specks, it is too low for letters, as a patterned rule is."""
        rows = (255 - self.image).sum(axis=1).cumsum()
        first, last = np.searchsorted(rows, rows[-1] * np.array([_SPECKS, 1 - _SPECKS]))
        return bool(last - first < _LOWEST_LETTERS * self.type_height)

    @cached_property
    def weight(self) -> float:
        """The mean width of the strokes, in band heights: their area over half their outline."""
        image = self.image
        sides = ((image[1:], image[:-1]), (image[:, 1:], image[:, :-1]))
        outline = sum(cv2.norm(one, other, cv2.NORM_L1) for one, other in sides if one.size)
        return 2 * (255 * image.size - cv2.sumElems(image)[0]) / max(outline, 1) / self.type_height

    @cached_property
    def baseline(self) -> int:
        """The row under which the ink thins out most."""
        profile = 255 * self.image.shape[1] - self.image.sum(axis=1, dtype=np.int32)
        middle = max(0, min(sum(self.band) // 2, len(profile) - 2))
        return middle + 1 + int((np.append(profile[middle + 1 :], 0) - profile[middle:]).argmin())


def cleaned(line: LineSample) -> Cut:
    pixels, to_view, height, options = line.pixels, line.to_view, line.height, line.options
    grey = dark_on_white(pixels, line.light, height, line.is_stamped, line.from_bilevel, options)
    if line.between_rules != (0, grey.shape[1]):
        grey, (start, end) = grey.copy(), line.between_rules
        grey[:, :start] = grey[:, end:] = 255
    image = own_ink(grey, height, line.around, options)
    x, y, width, tall = cv2.boundingRect((image < _PALEST_INK).view(np.uint8))
    left, top = max(x - MARGIN, 0), max(y - MARGIN, 0)
    if width:
        image = image[top : y + tall + MARGIN, left : x + width + MARGIN].copy()
        to_view = to_view @ placing(left, top)
    behind = pixels[len(pixels) // 3 : -len(pixels) // 3 : 2, ::7].reshape(-1, pixels[0, 0].size)
    band = _band(image, height, None if line.is_short or options.marks == "keep" else len(grey) / 2 - top)
    return Cut(image, band, to_view, width > 0, tuple(map(median, behind.T)), height)


def all_cleaned(lines: Sequence[LineSample]) -> list[Cut]:
    return list(map(cleaned, lines))


def _band(image: Grey, height: float, spine: float | None) -> Span:
    """By the ink, but no taller than the detector says, or marks and stray tails would shrink the letters."""
    top, bottom = text_band(image, _LEAST_BAND * height)
    if spine is None or bottom - top <= height:
        return top, bottom
    middle = min(max(spine, top + height / 2), bottom - height / 2)
    return round(middle - height / 2), round(middle + height / 2)
