"""Cut a line from the scan's own pixels: level and grey, with all that lies on it and around it."""

from typing import NamedTuple

import cv2
import numpy as np

from warraq.common.binarisation import binarise, to_grey
from warraq.common.geometry import Floats, Pixels, edges_of, mapped, placing
from warraq.common.options import Options
from warraq.common.rect import Rect
from warraq.common.stages import Colour, Grey, Span
from warraq.workers.segmentation.detection.shapes import Shapes
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.detection.tones import grey_of, ground_and_ink, on_white
from warraq.workers.segmentation.preparation import PageView

# Lengths are in band heights, except where they are said to be in pixels.
_REACH, _END_REACH = 0.95, 0.6
"""How much the reader sees on either side of the spine, and past its ends."""
_LOWEST, _ENLARGED, _HIGHEST = 20, 30, 40
"""Pixels. Lower bands are enlarged, and those of twice the highest reduced."""
_LEVEL = 0.12
"""A line that drifts less than this is cut along the scan's rows, and so keeps its exact pixels."""
_CLEAR_CONTRAST, _LEAST_MARK = 70, 9
"""In grey levels, and in pixels of an enlarged line."""


class Cut(NamedTuple):
    image: Grey
    band: Span
    to_view: Floats
    """From the image's points, as if the line were straight."""
    colours: tuple[Colour, Colour]
    """Of its ground and its ink in the scan."""


class Cutter:
    def __init__(self, view: PageView, shapes: Shapes, options: Options) -> None:
        self._view, self._options = view, options
        self._edges = edges_of(line.box for line in shapes.lines if not line.sideways)
        self._cuts: dict[TextLine, Cut] = {}

    def cut(self, line: TextLine) -> Cut:
        if line not in self._cuts:
            self._cuts[line] = self._fresh_cut(line)
        return self._cuts[line]

    def ink_within(self, box: Rect, height: float) -> TextLine | None:
        """A line of this height over whatever is printed in the box, which the detector may have missed."""
        step = height / _ENLARGED
        size = round(box.width / step), round(box.height / step)
        if min(size) < _ENLARGED / 4:
            return None
        grey = to_grey(self._view.sample(placing(box.left, box.top, step), size))
        ground = int(np.median(grey[::2, ::2]))
        marks = cv2.absdiff(grey, np.array(float(ground))) > _CLEAR_CONTRAST
        # What touches the box's edge is a rule, or the next cell's.
        boxes = cv2.connectedComponentsWithStats(marks.view(np.uint8))[2]
        inner = [
            Rect(x, y, x + width, y + tall)
            for x, y, width, tall, area in boxes.tolist()[1:]
            if min(x, y, size[0] - x - width, size[1] - y - tall) > 0 and area >= _LEAST_MARK
        ]
        if not inner or (found := Rect.around(inner)).height > 1.5 * _ENLARGED:
            return None
        spine = mapped(placing(box.left, box.top, step), [(found.left, found.y), (found.right, found.y)])
        return TextLine(spine, height, 0.0, light=bool(grey[marks].mean() > ground))

    def _fresh_cut(self, line: TextLine) -> Cut:
        step = line.height / _ENLARGED if line.height < _LOWEST else max(1, line.height // _HIGHEST)
        height = line.height / step
        pixels, to_view = self._straightened(line, step)
        before, after = (round((_END_REACH * line.height - room) / step) for room in self._room_at_ends(line))
        pixels, to_view = pixels[:, before : pixels.shape[1] - after], to_view @ placing(before, 0)
        top = round((len(pixels) - height) / 2)
        band = top, top + round(height)
        grey = grey_of(pixels, band, line.light)
        if self._options.uses("lighting"):
            grey = on_white(grey, band)
        if self._options.binarisation != "auto":
            grey = binarise(grey, self._options.binarisation, round(2 * height))
        return Cut(grey, band, to_view, ground_and_ink(pixels, band, line.light))

    def _straightened(self, line: TextLine, step: float) -> tuple[Pixels, Floats]:
        """The pixels along the spine, and the map from them to the view."""
        to_view, size, bend = self._frame(line, step)
        pixels = self._view.sample_on_paper(to_view, size)
        if bend is None:
            return pixels, to_view
        pad = (len(pixels) - 2 * round(_REACH * line.height / step)) // 2
        rows, columns = np.indices((len(pixels) - 2 * pad, size[0]), np.float32)
        rows += (pad + bend).astype(np.float32)
        level = cv2.remap(pixels, columns, rows, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
        return np.asarray(level, np.uint8), to_view @ placing(0, pad)

    def _frame(self, line: TextLine, step: float) -> tuple[Floats, tuple[int, int], Floats | None]:
        """The map from the line's image to the view, its size, and how far the spine bends at each column."""
        along, middle = line.along, (line.spine[0] + line.spine[-1]) / 2
        if np.abs(along).min() * line.length < _LEVEL * line.height:
            along = along.round()
        axes = np.column_stack((along, (-along[1], along[0])))
        xs, offsets = ((line.spine - middle) @ axes / step).T
        is_bent = np.abs(offsets).max() > _LEVEL * line.height / step
        half = np.array(
            [round((line.length / 2 + _END_REACH * line.height) / step), round(_REACH * line.height / step)]
        )
        half[1] += is_bent * (int(np.abs(offsets).max()) + 1)
        to_view = np.eye(3)
        to_view[:2, :2], to_view[:2, 2] = (
            axes * step,
            (middle - axes @ half * step) // max(step, 1) * max(step, 1),
        )
        bend = np.interp(np.arange(-half[0], half[0]), xs, offsets) if is_bent else None
        return to_view, (2 * int(half[0]), 2 * int(half[1])), bend

    def _room_at_ends(self, line: TextLine) -> tuple[float, float]:
        """How far the image may reach past each end. A gap to the next line of the row is shared."""
        reach, box = _END_REACH * line.height, line.box
        if line.sideways:
            return reach, reach
        left, top, right, bottom = self._edges
        in_row = (top < box.y) & (bottom > box.y)
        gaps = box.left - right[in_row & (right < box.left)], left[in_row & (left > box.right)] - box.right
        return float(gaps[0].min(initial=2 * reach)) / 2, float(gaps[1].min(initial=2 * reach)) / 2
