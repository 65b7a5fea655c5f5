"""A line's colours as greys. Each step maps colours alike all along the line, so no mark is singled out."""

import cv2
import numpy as np

from warraq.common.binarisation import to_grey
from warraq.common.geometry import Pixels
from warraq.common.line_geometry import grey_quantiles
from warraq.common.stages import Colour, Grey, Span

_INK, _PAPER = 0.003, 0.99
"""Quantiles of the band's greys."""
_LEAST_CONTRAST = 48
"""In grey levels. Stretching less than this to black and white would only raise the paper's grain."""
_HUE_ALONE = 2.5
"""Ink is told by its hue if that parts it from the ground this many times as well as its lightness does."""


def grey_of(pixels: Pixels, band: Span, light: bool) -> Grey:
    """With the ink darker than the ground. `light` says whether it is lighter in the scan."""
    grey = to_grey(pixels)
    if pixels.ndim == 3:
        colours = pixels[band[0] : band[1] : 2, ::3].reshape(-1, 3)
        mean, spreads, axes = _principal_axes(colours)
        if spreads > _HUE_ALONE * grey[band[0] : band[1] : 2, ::3].std():
            along = (colours - mean) @ axes
            # There is less ink than ground, so the ink lies in the longer tail.
            axis = axes * (-0.5 if (along**3).mean() > 0 else 0.5)
            return np.asarray(cv2.transform(pixels, np.append(axis, 170 - mean @ axis)[None]), np.uint8)
    return ~grey if light else grey


def on_white(grey: Grey, band: Span) -> Grey:
    """With the band's darkest grey black and its lightest white, as fixed thresholds expect."""
    ink, paper = grey_quantiles(grey[band[0] : band[1]], (_INK, _PAPER))
    if (ink, paper) == (0, 255):
        return grey
    levels = 255 - (paper - np.arange(256)) * (255 / max(paper - ink, _LEAST_CONTRAST))
    return np.asarray(cv2.LUT(grey, levels.clip(0, 255).round().astype(np.uint8)), np.uint8)


def ground_and_ink(pixels: Pixels, band: Span, light: bool) -> tuple[Colour, Colour]:
    sample = np.atleast_3d(pixels[band[0] : band[1] : 3, ::2])
    sample = sample.reshape(-1, sample.shape[2])
    order = sample[:, sample.shape[1] // 2].argsort(kind="stable")[:: -1 if light else 1]
    ground, ink = ((sample[order[int(share * len(order))]].tolist() * 3)[:3] for share in (0.7, 0.02))
    return (ground[0], ground[1], ground[2]), (ink[0], ink[1], ink[2])


def _principal_axes(colours: Pixels) -> tuple[np.ndarray, float, np.ndarray]:
    """The mean colour, and the deviation along and direction of the axis on which they differ most."""
    mean, axes, variances = cv2.PCACompute2(colours.astype(np.float32), np.empty(0), maxComponents=1)
    return mean[0], float(np.sqrt(max(variances[0, 0], 0))), axes[0]
