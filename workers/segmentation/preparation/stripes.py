"""Evening out a ground of fine, faint stripes, as slides have. The detector would take them for rules."""

import cv2
import numpy as np

from warraq.workers.segmentation.geometry import Pixels

_SAMPLES = 96
"""Across each row."""
_WIDEST_PITCH, _FEWEST = 16, 20
"""In pixels, and in stripes."""
_FAINTEST, _STRONGEST = 3, 40
"""In grey levels from the ground's mean."""
_LEAST_SHARE = 0.2
"""Of the rows, for each of the two shades. A table's rules are thinner."""


def without_stripes(pixels: Pixels) -> Pixels:
    """The very same array, unless level or upright stripes run over the whole page."""
    if (evened := _without_level_stripes(pixels)) is not None:
        return evened
    if (evened := _without_level_stripes(pixels.swapaxes(0, 1))) is not None:
        return np.ascontiguousarray(evened.swapaxes(0, 1))
    return pixels


def _without_level_stripes(pixels: Pixels) -> Pixels | None:
    height, width = pixels.shape[:2]
    samples = np.sort(np.atleast_3d(pixels[:, :: max(1, width // _SAMPLES)]), axis=1, kind="stable")
    low, ground, high = (samples[:, samples.shape[1] * n // 4].astype(np.float32) for n in (1, 2, 3))
    ripple = ground - cv2.GaussianBlur(ground, (1, 0), 0, sigmaY=_WIDEST_PITCH)
    # Small print makes a ripple too, but its rows are not of one shade.
    shades = ripple.mean(axis=1)[(high - low).max(axis=1) <= 2 * _FAINTEST]
    is_light = shades[(np.abs(shades) >= _FAINTEST) & (np.abs(shades) <= _STRONGEST)] > 0
    stripes = np.count_nonzero(np.diff(is_light)) / 2
    thinner = min(np.count_nonzero(is_light), np.count_nonzero(~is_light))
    if stripes < max(_FEWEST, height / _WIDEST_PITCH) or thinner < _LEAST_SHARE * height:
        return None
    shift = ripple.clip(-_STRONGEST, _STRONGEST).round().astype(np.int16)[:, np.newaxis]
    return (np.atleast_3d(pixels) - shift).clip(0, 255).astype(np.uint8).reshape(pixels.shape)
