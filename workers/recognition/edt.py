"""Differentiation (Habeeb 2016): regrow faint strokes that touch ink, and leave lone grey alone."""

from typing import cast

import cv2
import numpy as np

from warraq.common.arrays import is_bilevel
from warraq.common.stages import Grey

EDT_THRESHOLDS = (130, 160, 190)
LUND_THRESHOLDS = (31, 63, 95, 127, 159, 191, 223)
_PAPER_FROM, _PAPER, _BAND = 220, 250, 29


def differentiate(image: Grey, threshold: int) -> Grey:
    """EDT at one threshold. Seeds are taken row by row, and so are neighbours that are equally dark."""
    levels = np.arange(256, dtype=np.uint8)
    levels[_PAPER_FROM:] = _PAPER
    levels[: threshold + 1] = 0
    # A frame of paper spares the walk any test for the image's edge.
    framed = np.pad(levels[image], 1, constant_values=_PAPER)
    limit = threshold + _BAND
    touches_ink = cv2.erode(framed, np.ones((3, 3), np.uint8)) == 0
    seeds = np.flatnonzero(touches_ink & (framed > 0) & (framed <= limit))

    # Each step depends on the steps before it, so only the walk itself is left to a loop.
    pixels, width = bytearray(framed.tobytes()), framed.shape[1]
    around = (-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1)
    for place in seeds.tolist():
        while place:
            pixels[place] = 0
            darkest, onward = limit + 1, 0
            for step in around:
                if 0 < pixels[place + step] < darkest:
                    darkest, onward = pixels[place + step], place + step
            place = onward
    return np.frombuffer(pixels, np.uint8).reshape(framed.shape)[1:-1, 1:-1]


def with_grey(image: Grey, band_height: int) -> Grey:
    """Give a 1-bit image the soft edges of a grey scan, without which every threshold is the same."""
    if not is_bilevel(image):
        return image
    return cast(Grey, cv2.GaussianBlur(image, (0, 0), max(0.7, band_height / 45)))
