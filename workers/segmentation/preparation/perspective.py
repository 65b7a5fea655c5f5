"""Find a photographed sheet on its desk, and undo the camera's perspective."""

from dataclasses import replace

import cv2
import numpy as np

from warraq.common.binarisation import otsu_level, to_grey
from warraq.common.geometry import Floats, Pixels, morphed
from warraq.common.rect import Rect
from warraq.workers.segmentation.preparation.view import PageView

_SIDE = 400
"""Pixels of the thumbnail in which the sheet is sought."""
_STROKE = 9
"""Pixels of the thumbnail: print narrower than this is closed over."""
_LEAST_SHEET = 0.15
"""Of the photograph."""
_STRAIGHT = 0.02
"""How far the outline may stray from four straight sides, as a share of its length."""
_FILLED = 0.93
"""The share of those four sides' inside that must be paper."""
_DARKER_DESK = 0.8
_PRINT_CONTRAST, _PRINTED = 50, 0.012
"""A surround with this share of marks of this contrast is part of the page, and no desk."""
_SQUARE = 0.03
"""A sheet whose corners' cosines are all under this is only skewed, which its lines will show."""


def flattened(view: PageView) -> PageView:
    scale = _SIDE / max(view.width, view.height)
    step = max(1, int(0.5 / scale))
    grey = to_grey(view.pixels[::step, ::step])
    size = max(1, round(view.width * scale)), max(1, round(view.height * scale))
    corners = _sheet_corners(np.asarray(cv2.resize(grey, size, interpolation=cv2.INTER_AREA), np.uint8))
    if corners is None:
        return view
    sides = np.roll(corners, -1, axis=0) - corners
    lengths = np.hypot(*sides.T)
    if (
        np.abs((sides * np.roll(sides, 1, axis=0)).sum(axis=1) / lengths / np.roll(lengths, 1)).max()
        < _SQUARE
    ):
        return view
    width, height = float(lengths[::2].max() / scale), float(lengths[1::2].max() / scale)
    flat = Rect(0, 0, width, height).corners
    to_scan = cv2.getPerspectiveTransform(flat.astype(np.float32), (corners / scale).astype(np.float32))
    return replace(view, to_scan=np.asarray(to_scan, float), width=width, height=height)


def _sheet_corners(grey: Pixels) -> Floats | None:
    """Of a light quadrilateral on a darker surround without print, clockwise from the top left."""
    ground = morphed(grey, cv2.MORPH_CLOSE, _STROKE, _STROKE)
    paper = (ground > otsu_level(ground)).view(np.uint8)
    outlines = cv2.findContours(paper, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    outline = max(outlines, key=cv2.contourArea, default=None)
    if outline is None or cv2.contourArea(outline) < _LEAST_SHEET * grey.size:
        return None
    hull = cv2.convexHull(outline)
    if len(cv2.approxPolyDP(hull, _STRAIGHT * cv2.arcLength(hull, True), True)) not in (4, 5, 6):
        return None
    # The sides are extended to meet, since the frame or a thumb may hide a corner.
    corners = np.asarray(cv2.approxPolyN(hull, 4), float).reshape(-1, 2)
    if len(corners) != 4:
        return None
    inside = cv2.fillConvexPoly(np.zeros_like(paper), corners.round().astype(np.int32), 1)
    desk = morphed(np.asarray(inside, np.uint8), cv2.MORPH_DILATE, _STROKE, _STROKE) == 0
    if not desk.any() or cv2.contourArea(outline) < _FILLED * inside.sum():
        return None
    marks = morphed(grey, cv2.MORPH_GRADIENT, 3, 3)[desk] > _PRINT_CONTRAST
    if np.median(ground[desk]) > _DARKER_DESK * np.median(ground[inside > 0]) or marks.mean() > _PRINTED:
        return None
    around = corners - corners.mean(axis=0)
    clockwise = corners[np.arctan2(around[:, 1], around[:, 0]).argsort()]
    return np.asarray(np.roll(clockwise, -clockwise.sum(axis=1).argmin(), axis=0) + 0.5)
