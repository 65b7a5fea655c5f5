"""A check on the detector, which can take large light type on a plain ground for dark."""

import numpy as np

from warraq.common.arrays import median
from warraq.common.binarisation import to_grey
from warraq.workers.segmentation.geometry import Flags, Pixels

_BAND, _BESIDE_BAND = 0.4, 0.6
"""In band heights from the spine."""
_CLEAR_CONTRAST = 50
_NO_INK, _LEAST_INK, _MOST_INK = 0.005, 0.04, 0.5
"""Shares of the band. What covers more of it is a highlight."""


def is_reversed(pixels: Pixels, inside: Flags, height: float, is_light: bool) -> bool:
    """Whether the band has no ink on the expected side of its ground, and has letters on the other."""
    if not (columns := inside.nonzero()[0][::3]).size:
        return False
    middle, half, beside = len(pixels) // 2, round(_BAND * height), round(_BESIDE_BAND * height)
    rows = [middle - beside, middle + beside, *range(middle - half, middle + half + 1, 2)]
    grey = to_grey(pixels.take(rows, axis=0, mode="clip").take(columns, axis=1))
    ink = (grey[2:].astype(np.int16) - int(median(grey[:2]))) * (1 if is_light else -1)
    expected, other = (np.count_nonzero(side > _CLEAR_CONTRAST) / ink.size for side in (ink, -ink))
    return bool(expected < _NO_INK and _LEAST_INK < other < _MOST_INK)
