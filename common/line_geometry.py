"""Where the ink of a line image lies."""

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.stages import Grey, Span

# The share of ink left outside the band at each side, so that marks and slivers do not set the scale.
_OUTLYING_INK = 0.015


def ink_mask(image: Grey) -> npt.NDArray[np.bool_]:
    darkest, lightest = cv2.minMaxLoc(image)[:2]
    if lightest - darkest < 24:
        return np.zeros(image.shape, bool)
    return np.asarray(image <= cv2.threshold(image, 0, 255, cv2.THRESH_OTSU)[0])


def ink_profile(image: Grey, axis: int) -> npt.NDArray[np.int32]:
    """How many pixels of ink each column (axis 0) or row (axis 1) holds."""
    counts = cv2.reduce(ink_mask(image).view(np.uint8), axis, cv2.REDUCE_SUM, dtype=cv2.CV_32S)
    return np.asarray(counts, np.int32).ravel()


def text_band(image: Grey) -> Span:
    """The rows from the ascenders' tops to the descenders' ends."""
    rows = ink_profile(image, axis=1).cumsum()
    if not rows[-1]:
        return 0, image.shape[0]
    top, bottom = np.searchsorted(rows, [rows[-1] * _OUTLYING_INK, rows[-1] * (1 - _OUTLYING_INK)])
    return int(top), int(bottom) + 1
