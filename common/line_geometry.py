"""Where the ink of a line image lies."""

from collections.abc import Sequence

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.arrays import is_bilevel
from warraq.common.components import Components, Mask
from warraq.common.stages import Grey, Span

# The share of ink left outside the band at each side, so that marks and slivers do not set the scale.
_OUTLYING_INK = 0.015
# Rows of vowel marks would make the letters too small to read. So the band is held near that of the letters
# alone, as far as the marks still fit into what the reader sees around it.
_TALLEST_MARK, _BAND_OF_LETTERS, _LEAST_OF_INK = 0.3, 1.15, 0.76
_MARKS_REACH = 0.3
"""How far beyond the band, in its heights, a line's dots, marks and tails may lie."""


def ink_mask(image: Grey) -> npt.NDArray[np.bool_]:
    darkest, lightest = cv2.minMaxLoc(image)[:2]
    if lightest - darkest < 24:
        return np.zeros(image.shape, bool)
    if is_bilevel(image):
        return image < 128
    return np.asarray(image <= cv2.threshold(image, 0, 255, cv2.THRESH_OTSU)[0])


def grey_quantiles(image: Grey, shares: Sequence[float]) -> list[int]:
    counts = cv2.calcHist([np.ascontiguousarray(image)], [0], None, [256], [0, 256]).cumsum()
    return [int(level) for level in counts.searchsorted([counts[-1] * share for share in shares])]


def band_ink(image: Grey, band: Span) -> npt.NDArray[np.bool_]:
    """The ink in the band's own rows."""
    return ink_mask(image[max(band[0], 0) : max(band[1], 1)])


def own_ink(image: Grey, band: Span) -> Mask:
    """The ink that is probably the line's own, and not a rule or a neighbour's.

    It is a guess, so it serves to measure the line and to outline its words. The line reader never sees it.
    """
    rows, inked = image[max(band[0], 0) : max(band[1], 1)], band_ink(image, band)
    if not inked.any():
        return np.zeros(image.shape, np.uint8)
    pieces = Components(image <= cv2.minMaxLoc(rows, inked.view(np.uint8))[1])
    height, reach = band[1] - band[0], round(_MARKS_REACH * (band[1] - band[0]))
    widths, heights = pieces.rights - pieces.lefts, pieces.bottoms - pieces.tops
    is_near = np.abs(pieces.centres[1] - sum(band) / 2) < height / 2 + reach / 2
    is_upright_rule = (heights == len(image)) & (widths < height / 3)
    is_level_rule = (widths == image.shape[1]) & (heights < height / 3)
    mask = pieces.mask_of(is_near & ~is_upright_rule & ~is_level_rule)
    mask[: max(band[0] - reach, 0)] = mask[band[1] + reach :] = 0
    return mask


def isolated(image: Grey, band: Span) -> Grey:
    """The line's own ink on white, for readers and methods that know no other kind of image."""
    halo = cv2.dilate(own_ink(image, band), np.ones((5, 5), np.uint8))
    return np.where(halo.view(bool), image, np.uint8(255))


def text_band(image: Grey, least_height: float = 0.0) -> Span:
    """The rows from the ascenders' tops to the descenders' ends, in an image of one line alone.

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
