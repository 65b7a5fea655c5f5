"""Show the page to the detector at the sizes that its type needs."""

import math
from dataclasses import replace

import cv2
import numpy as np

from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.network import Detector
from warraq.workers.segmentation.detection.shapes import Shapes, find_shapes
from warraq.workers.segmentation.detection.text_line import TextLine, usual_height
from warraq.workers.segmentation.preparation import PageView

_FIRST_PIXELS, _MOST_PIXELS = 1_000_000, 24_000_000
_GREATEST_SCALE = 3.0
# Band heights, in the pixels that the detector sees.
_TOO_SMALL, _ENLARGED = 9.0, 13.0
_LARGE, _REDUCED = 28.0, 19.0
_SMALL_PRINT = 0.15
"""The share of the text that may be too small before the page is looked at again."""
_TOO_LARGE = 48.0
_COARSER = 3.5
_SURE = 0.8


def first_scale(view: PageView) -> float:
    return min(1.0, math.sqrt(_FIRST_PIXELS / (view.width * view.height)))


def shapes_at(view: PageView, detector: Detector, scale: float) -> Shapes:
    """Type that is too large at this scale is taken from a second, coarser look."""
    image = view.image(scale)
    shapes = find_shapes(detector.maps(image), scale)
    if min(image.shape[:2]) < _TOO_LARGE:
        return shapes
    small = np.asarray(
        cv2.resize(image, None, fx=1 / _COARSER, fy=1 / _COARSER, interpolation=cv2.INTER_AREA), np.uint8
    )
    coarse = find_shapes(detector.maps(small), scale / _COARSER).lines
    large = [line for line in coarse if line.height * scale > _TOO_LARGE and line.confidence > _SURE]
    large = [_with_its_ends(line, shapes.lines) for line in large if not _hides_text(line, shapes.lines)]
    return replace(
        shapes,
        lines=large + [line for line in shapes.lines if not any(big.box.holds(line.box) for big in large)],
        rules=[rule for rule in shapes.rules if not any(_inside(big, rule.mean(axis=0)) for big in large)],
        pictures=[picture for picture in shapes.pictures if not any(big.box.holds(picture) for big in large)],
    )


def fitting_scale(view: PageView, shapes: Shapes, scale: float) -> float:
    """Another scale if much of the type was small at this one, or nearly all of it large."""
    long = [line for line in shapes.lines if not line.is_short] or shapes.lines
    if not long:
        return scale
    if (small := usual_height(long, _SMALL_PRINT)) * scale > _LARGE:
        return _REDUCED / small
    if small * scale >= _TOO_SMALL:
        return scale
    return max(
        scale, min(_ENLARGED / small, _GREATEST_SCALE, math.sqrt(_MOST_PIXELS / (view.width * view.height)))
    )


def _with_its_ends(large: TextLine, lines: list[TextLine]) -> TextLine:
    """The finer look places a line's ends better, where it saw the line at all."""
    own = [
        n.box
        for n in lines
        if large.box.holds(n.box) and n.height > large.height / 2 and n.confidence > _SURE
    ]
    if large.sideways or not own:
        return large
    spine, whole = large.spine.copy(), Rect.around([large.box, *own])
    spine[[0, -1], 0] = whole.left, whole.right
    return replace(large, spine=spine)


def _hides_text(large: TextLine, lines: list[TextLine]) -> bool:
    """From afar, a few lines of small type can look like one large one, and a lone word like a tall digit."""
    inside = [line for line in lines if large.box.holds(line.box) and line.confidence > _SURE]
    if large.length < large.height and any(line.confidence > large.confidence for line in inside):
        return True
    small = (line for line in inside if line.height < large.height / 2.5 and not line.is_short)
    return sum(line.length for line in small) > large.length / 2


def _inside(line: TextLine, point: np.ndarray) -> bool:
    return bool(line.box.left < point[0] < line.box.right and line.box.top < point[1] < line.box.bottom)
