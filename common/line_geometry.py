"""Where the ink of a line image lies."""

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.arrays import is_bilevel
from warraq.common.components import Components
from warraq.common.stages import Grey, Span

# The share of ink left outside the band at each side, so that marks and slivers do not set the scale.
_OUTLYING_INK = 0.015
# Rows of vowel marks would make the letters too small to read. So the band is held near that of the letters
# alone, as far as the marks still fit into what the reader sees around it.
_TALLEST_MARK, _BAND_OF_LETTERS, _LEAST_OF_INK = 0.3, 1.15, 0.76


def ink_mask(image: Grey) -> npt.NDArray[np.bool_]:
    darkest, lightest = cv2.minMaxLoc(image)[:2]
    if lightest - darkest < 24:
        return np.zeros(image.shape, bool)
    if is_bilevel(image):
        return image < 128
    return np.asarray(image <= cv2.threshold(image, 0, 255, cv2.THRESH_OTSU)[0])


def ink_profile(image: Grey, axis: int) -> npt.NDArray[np.int32]:
    """How many pixels of ink each column (axis 0) or row (axis 1) holds."""
    counts = cv2.reduce(ink_mask(image).view(np.uint8), axis, cv2.REDUCE_SUM, dtype=cv2.CV_32S)
    return np.asarray(counts, np.int32).ravel()


def text_band(image: Grey, least_height: float = 0.0) -> Span:
    """The rows from the ascenders' tops to the descenders' ends.

    A lone zero or dash has neither, and would be enlarged beyond recognition without a `least_height`.
    """
    pieces = Components(ink_mask(image))
    if pieces.count == 1:
        return 0, image.shape[0]
    top, bottom = _inked_rows(pieces.ink_in_rows())
    full = bottom - top
    is_letter = pieces.bottoms - pieces.tops > _TALLEST_MARK * full
    first, last = _inked_rows(pieces.ink_in_rows(is_letter)) if is_letter[1:].any() else (top, bottom)
    height = max(
        min(full, round(_BAND_OF_LETTERS * (last - first))), round(_LEAST_OF_INK * full), round(least_height)
    )
    return top - (height - full) // 2, bottom + (height - full + 1) // 2


def _inked_rows(ink: npt.NDArray[np.float64]) -> Span:
    rows = ink.cumsum()
    top, bottom = rows.searchsorted([rows[-1] * _OUTLYING_INK, rows[-1] * (1 - _OUTLYING_INK)])
    return int(top), int(bottom) + 1
