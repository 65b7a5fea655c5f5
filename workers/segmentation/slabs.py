"""Large areas of solid ink: black borders, and the panels of white-on-black text."""

from dataclasses import replace

import cv2
import numpy as np

from warraq.common.stages import Grey
from warraq.workers.segmentation.ink import Ink, dilated, grown, window
from warraq.workers.segmentation.sheet import Sheet


def without_borders(sheet: Sheet) -> Sheet:
    """Whiten the scanner's lid and the binding's shadow: long, solid ink along an edge of the scan."""
    ink, (height, width) = sheet.ink, sheet.grey.shape
    at_side, at_end = (ink.left == 0) | (ink.right == width), (ink.top == 0) | (ink.bottom == height)
    long = (at_side & (ink.height > 0.4 * height)) | (at_end & (ink.width > 0.4 * width))
    # A photograph may reach the edge too, but it is broad and leaves part of that edge free.
    spans = np.array([ink.width / width, ink.height / height])
    long &= (spans.max(axis=0) > 0.9) | (spans.min(axis=0) < 0.15)
    size = ink.type_size(either_way=True) if long.any() else 0
    long &= (np.maximum(ink.width, ink.height) > 15 * size) & (ink.area > 8 * size**2)
    if not long.any():
        return sheet
    grey, mask = sheet.grey.copy(), sheet.mask.copy()
    for piece in np.flatnonzero(long):
        box = grown(ink.box(piece), 2, ink.shape)
        border = ink.paint(np.array([piece]), box)
        long[piece] = _panel(border, size) is None
        if long[piece]:
            mask[window(box)] &= ~border
            grey[window(box)] |= dilated(border, 5, 5) & ~mask[window(box)]
    return replace(sheet, grey=grey, mask=mask, ink=ink.without(long))


def with_panels_reversed(sheet: Sheet, size: float) -> Sheet:
    """Turn white-on-black headlines and boxes into black on white."""
    ink, grey = sheet.ink, None
    solid = (ink.height > 1.2 * size) & (ink.width > 3 * size) & (ink.area > 0.5 * ink.width * ink.height)
    for piece in np.flatnonzero(solid):
        box = ink.box(piece)
        panel = _panel(ink.paint(np.array([piece]), box), size)
        if panel is not None:
            grey = sheet.grey.copy() if grey is None else grey
            part = grey[window(box)]
            inner = cv2.erode(panel, np.ones((5, 5), np.uint8), borderValue=0) > 0
            ground = float(np.median(part[inner]))
            letters = np.clip((255.0 - part[inner]) * 255 / max(255 - ground, 1), 0, 255)
            part[dilated(panel, 3, 3) > 0] = 255
            part[inner] = letters
    return sheet if grey is None else sheet.repainted(grey)


def _panel(piece: Grey, size: float) -> Grey | None:
    """The piece with its holes filled, if it is a plain slab whose holes are shaped like letters."""
    if cv2.countNonZero(piece) < 0.5 * piece.size:
        return None
    slab = np.zeros_like(piece)
    cv2.drawContours(
        slab, cv2.findContours(piece, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], -1, 255, -1
    )
    if cv2.countNonZero(slab) < 0.8 * piece.size:
        return None
    holes = Ink.of(slab & ~piece)
    letters = (holes.height > 0.5 * size) & (holes.area > 0.06 * size**2) & (holes.width < 10 * holes.height)
    letters &= (holes.runs < 3 * (holes.width + holes.height)) & (holes.area < 0.15 * piece.size)
    lettered = holes.area[letters].sum()
    return slab if letters.sum() >= 3 and lettered > max(0.65 * holes.area.sum(), 0.02 * piece.size) else None
