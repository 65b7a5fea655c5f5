"""Specks, tints and the dithered show-through of 1-bit scans. Areas are in square band heights."""

import cv2
import numpy as np

from warraq.common.components import Components
from warraq.common.stages import Grey
from warraq.workers.segmentation.geometry import Flags, Floats, morphed

_CRUMB, _SPECK = 0.0015, 0.006
"""A letter's dot has about twice a speck's area."""
_DUSTY = 0.35
"""The share of crumbs among a line's pieces above which its specks go too."""
_STREWN, _THICK = (0.7, 0.2), 11
"""Crumbs and specks to a square band height."""
_LARGE_SPECK = 0.0085
"""Where they are strewn, so many are this large that some true dots are worth losing."""
_BLUR, _BLUR_PIXELS, _BLUR_OF_SPECK = 0.04, 1.5, 0.5
_STROKE, _DOT = 70, 105
"""The grey levels that a stroke and a small dot keep under the blur, and a cluster of specks does not."""
_HEAVY = 0.09
"""The share of the paper that heavy dirt covers."""


def specks(pieces: Components, height: float, area: int) -> Flags:
    """Pieces too small for a letter's dot, in an image of this area. A clean line loses only crumbs."""
    areas = pieces.areas / height**2
    areas[0] = np.inf
    # Some faces have dots as small as specks, so the crumbs must be there too.
    counts = np.count_nonzero(areas < _CRUMB), np.count_nonzero((areas > 2 * _CRUMB) & (areas < _SPECK))
    if all(count * height**2 / area > least for count, least in zip(counts, _STREWN, strict=True)):
        return np.asarray(areas < _LARGE_SPECK)
    return np.asarray(
        areas < (_SPECK if np.count_nonzero(areas < 2 * _CRUMB) > _DUSTY * len(areas) else _CRUMB)
    )


def may_be_screened(pieces: Components, height: float) -> bool:
    """A quick look that clears most lines. These pieces were cut at a lighter grey, where specks may join."""
    tiny = _tiny(pieces, height)
    return bool(np.count_nonzero(tiny) > _THICK and _density(pieces, tiny, height).max() > _THICK / 2)


def _density(pieces: Components, tiny: Flags, height: float) -> Floats:
    counts = np.bincount(pieces.lefts[tiny], minlength=pieces.shape[1]).astype(np.float32)[None]
    return np.asarray(cv2.blur(counts, (round(3 * height), 1))[0] * height**2 / pieces.shape[0])


def _tiny(pieces: Components, height: float) -> Flags:
    return np.asarray((pieces.areas < 1.5 * _SPECK * height**2) & (pieces.areas > 0))


def descreened(grey: Grey, height: float) -> Grey:
    """Where specks lie so thick that they cling to the letters, keep only what a blur leaves dark."""
    pieces = Components(grey < 128)
    tiny = _tiny(pieces, height)
    thick = _density(pieces, tiny, height) > _THICK
    if not thick.any():
        return grey
    # Under a headline the specks are no larger, and a blur to suit its size would take its thin strokes.
    blur = min(
        _BLUR * height,
        max(_BLUR_PIXELS, _BLUR_OF_SPECK * np.sqrt(np.quantile(pieces.areas[tiny], 0.8))),
    )
    darkest = morphed(np.asarray(cv2.GaussianBlur(grey, (0, 0), blur), np.uint8), cv2.MORPH_ERODE, 3, 3)
    # The harder test costs some true dots, so it is kept for where the dirt would cost more.
    dirt = cv2.blur(
        ((darkest > _STROKE) & (grey < 128)).astype(np.float32), (round(1.5 * height), round(0.7 * height))
    )
    return np.where(thick & (darkest > np.where(dirt > _HEAVY, _STROKE, _DOT)), np.uint8(255), grey)
