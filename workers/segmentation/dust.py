"""Specks, tints and the dithered show-through of 1-bit scans, all sized from the type."""

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.workers.segmentation.ink import Flags, Ink, dilated, morphed, scaled
from warraq.workers.segmentation.sheet import Sheet

_SPECK = 0.017
"""In square type sizes; a letter's dot has about twice this."""
_THICK = 25
"""Specks to a square two type sizes wide."""
_BLUR = 0.055
_STROKE, _DOT = 70, 105
"""The grey levels that a stroke and a small dot keep under the blur, and a cluster of specks does not."""
_HEAVY = 0.09
"""The share of the paper that heavy dirt covers."""


def is_dusty(ink: Ink, size: float) -> bool:
    return bool((ink.area < 0.008 * size**2).sum() > max(50, 0.4 * ink.count))


def specks(ink: Ink, size: float) -> Flags:
    """Pieces too small or too ragged to be a letter's dot. A clean page keeps even its crumbs."""
    if not is_dusty(ink, size):
        return np.asarray(ink.area < 0.004 * size**2)
    ragged = (ink.runs > 2.5 * ink.height) & (ink.area < 0.12 * size * ink.runs)
    # A dot is as stout as the pen, so light faces have small ones.
    return np.asarray((ink.area < min(_SPECK * size**2, 0.7 * ink.pen(size) ** 2)) | ragged)


def descreened(sheet: Sheet, size: float) -> Sheet:
    """Where specks lie so thick that they cling to the letters, keep only what a blur leaves dark."""
    ink, cell = sheet.ink, max(4, round(2 * size))
    tiny = ink.area < _SPECK * size**2
    counts = np.zeros((-(-ink.shape[0] // cell), -(-ink.shape[1] // cell)), np.float32)
    np.add.at(counts, (ink.top[tiny] // cell, ink.left[tiny] // cell), 1)
    thick = (cv2.blur(counts, (3, 1)) > _THICK).view(np.uint8)
    if not thick.any():
        return sheet
    grey = sheet.grey.copy()
    zones = Ink.of(dilated(thick, 1, 3))
    for row, start, stop in zip(zones.row * cell, zones.start * cell, zones.stop * cell, strict=True):
        above = min(row, 4)
        blurred = cv2.GaussianBlur(sheet.grey[row - above : row + cell + 4, start:stop], (0, 0), _BLUR * size)
        darkest = cv2.erode(blurred, np.ones((3, 3), np.uint8))[above : above + cell]
        strip = grey[row : row + cell, start:stop]
        # The harder test costs some true dots, so it is kept for where the dirt would cost more.
        dirt = cv2.blur(((darkest > _STROKE) & (strip < 128)).astype(np.float32), (cell, cell // 2))
        strip[darkest > np.where(dirt > _HEAVY, _STROKE, _DOT)] = 255
    return sheet.repainted(grey)


def screens(ink: Ink, size: float) -> tuple[list[Box], list[Box]]:
    """What is printed in halftone dots: patches, which are pictures or tints, and upright grey rules."""
    if not is_dusty(ink, size):
        return [], []
    cell = max(2, round(size / 2))
    lacy = (ink.area < 0.12 * size * ink.runs) & ((ink.runs > 2.5 * ink.height) | (ink.height > 2 * size))
    toned = (ink.density(np.flatnonzero((ink.area < _SPECK * size**2) | lacy), cell, cell) > 0.08).view(
        np.uint8
    )
    broad = morphed(morphed(toned, cv2.MORPH_CLOSE, 3, 3), cv2.MORPH_OPEN, 3, 3)
    patches, strips = (
        Ink.of(broad),
        Ink.of(morphed(morphed(toned, cv2.MORPH_CLOSE, 3, 1), cv2.MORPH_OPEN, 15, 1)),
    )
    solid = (np.minimum(patches.width, patches.height) >= 8) & (
        patches.area > 0.4 * patches.width * patches.height
    )
    return (
        [scaled(patches.box(patch), cell) for patch in np.flatnonzero(solid)],
        [scaled(strips.box(strip), cell) for strip in np.flatnonzero(strips.width <= 3)],
    )
