"""Detection: find the page's lines, rules and pictures, which way up they are, and cut the lines out."""

from dataclasses import dataclass

from warraq.common.geometry import inverse
from warraq.common.options import Options
from warraq.common.rect import Rect
from warraq.common.stages import Legibility
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.facing_page import without_facing_page
from warraq.workers.segmentation.detection.network import open_detector
from warraq.workers.segmentation.detection.orientation import (
    is_sideways,
    is_upside_down,
    skew_of,
    the_right_way_up,
)
from warraq.workers.segmentation.detection.scales import first_scale, fitting_scale, shapes_at
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.preparation import PageView

_SLIGHT_SKEW = 0.15
"""Degrees. Less is left to each line, so that a straight scan is never resampled."""
_LOOK_AGAIN_SKEW = 2.0
"""Degrees. Pictures' boxes and rules are truer when they are found on the level page."""


@dataclass(frozen=True)
class Detection:
    """All in the units of the upright view."""

    view: PageView
    rotation: int
    skew: float
    lines: list[TextLine]
    rules: list[Rect]
    pictures: list[Rect]
    cutter: Cutter


def detect(view: PageView, options: Options, legibility: Legibility) -> Detection:
    detector, scale = open_detector(options.model), first_scale(view)
    shapes = shapes_at(view, detector, scale)
    rotation = 90 * (options.uses("orientation") and is_sideways(shapes.lines))
    skew = skew_of(shapes.lines, rotation) if options.uses("deskew") else 0.0
    level = view.turned(rotation + skew * (abs(skew) > _SLIGHT_SKEW))
    fitting = fitting_scale(view, shapes, scale)
    if rotation or abs(skew) > _LOOK_AGAIN_SKEW or fitting != scale:
        shapes = shapes_at(level, detector, fitting)
        # The first look gave the skew only roughly.
        if skew and abs(rest := skew_of(shapes.lines, 0)) > _SLIGHT_SKEW:
            skew, before, level = round(skew + rest, 2), level, view.turned(rotation + skew + rest)
            shapes = shapes.moved(inverse(level.to_scan) @ before.to_scan)
    else:
        shapes = shapes.moved(inverse(level.to_scan) @ view.to_scan)
    cutter = Cutter(level, shapes, options)
    if options.uses("orientation") and is_upside_down(shapes.lines, cutter, legibility):
        rotation, level = rotation + 180, level.turned(180)
        shapes = shapes_at(level, detector, fitting)
        cutter = Cutter(level, shapes, options)
    lines = without_facing_page(level, shapes.lines) if options.uses("borders") else shapes.lines
    lines = [line for line in lines if options.uses("polarity") or not line.light]
    lines = [the_right_way_up(line, cutter, legibility) if line.sideways else line for line in lines]
    rules = [Rect.holding(rule) for rule in shapes.rules]
    return Detection(level, rotation, skew, lines, rules, shapes.pictures, cutter)
