"""Cut a line from the scan's own pixels: level, and with what lies around it noted for its cleaning."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from warraq.common.binarisation import to_grey
from warraq.common.options import Options
from warraq.common.rect import Rect
from warraq.common.stages import Share, Span
from warraq.workers.segmentation.detection.cleaning import MARGIN, Cut, LineSample, all_cleaned, cleaned
from warraq.workers.segmentation.detection.own_ink import Surroundings
from warraq.workers.segmentation.detection.polarity import is_reversed
from warraq.workers.segmentation.detection.shapes import Shapes
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.geometry import Flags, Floats, edges_of, inverse, mapped, placing
from warraq.workers.segmentation.preparation import PageView

# Lengths are in band heights, except where they are said to be in pixels.
_REACH, _END_REACH = 1.15, 0.8
"""How far from the spine, and past its ends, a line's marks and punctuation may lie."""
_LOWEST, _ENLARGED, _HIGHEST = 20, 28, 40
"""Pixels. Lower bands are enlarged, and those of twice the highest reduced."""
_LEVEL = 0.12
"""A line that drifts less than this is cut along the scan's rows, and so keeps its exact pixels."""
_WIDEST_GAP = 2.0
"""Whatever lies in a wider gap between the parts of a line is no text: a leader, a rule or an ornament."""
_NEAREST_RULE, _RULE_MARGIN = 0.65, 0.12
"""A nearer rule is underlining, and dots may lie beyond it."""
_TALLER_THAN_LETTERS = 2.0
_BATCH = 24
_CLEAR_CONTRAST, _LEAST_MARK = 70, 9
"""In grey levels, and in pixels of an enlarged line."""


class Cutter:
    def __init__(self, view: PageView, shapes: Shapes, options: Options) -> None:
        self._view, self._shapes, self._options = view, shapes, options
        self._edges = edges_of(Rect.holding(line.spine) for line in shapes.lines)
        self._rule_edges = edges_of(map(Rect.holding, shapes.rules))
        self._cuts: dict[TextLine, Cut] = {}

    def cut(self, line: TextLine) -> Cut:
        if line not in self._cuts:
            self._cuts[line] = cleaned(self._sampled(line))
        return self._cuts[line]

    def cut_all(self, lines: Sequence[TextLine], share: Share) -> None:
        """Ahead of need, so that other processes can take part."""
        lines = [line for line in lines if line not in self._cuts]
        batches = [list(map(self._sampled, lines[at : at + _BATCH])) for at in range(0, len(lines), _BATCH)]
        cuts = (cut for batch in share(all_cleaned, batches) for cut in batch)
        self._cuts.update(zip(lines, cuts, strict=True))

    def keep(self, line: TextLine, cut: Cut) -> None:
        self._cuts[line] = cut

    def trimmed(self, line: TextLine) -> TextLine:
        """The line with its ends where its ink ends, which the detector knows only roughly."""
        cut = self.cut(line)
        if line.sideways or not cut.has_ink:
            return line
        (left, _), (right, _) = mapped(
            cut.to_view, [(x, cut.baseline) for x in (MARGIN, cut.image.shape[1] - MARGIN)]
        )
        spine = line.spine.copy()
        if right - left > 1 and (len(spine) == 2 or left < spine[1, 0] < spine[-2, 0] < right):
            spine[[0, -1], 0] = left, right
        self._cuts[line := replace(line, spine=spine)] = cut
        return line

    def spaces(self, line: TextLine, least: float) -> list[Rect]:
        """The white gaps in a level line that are wider than this many band heights."""
        cut = self.cut(line)
        inked = np.flatnonzero(cut.image[max(cut.band[0], 0) : cut.band[1]].min(axis=0, initial=255) < 128)
        wide = np.flatnonzero(np.diff(inked) > least * cut.type_height)
        sides = (
            mapped(cut.to_view, [(inked[at] + 1, cut.baseline), (inked[at + 1], cut.baseline)])[:, 0]
            for at in wide
        )
        return [
            line.box._replace(left=left, right=right)
            for left, right in sides
            if line.box.left < left < right < line.box.right
        ]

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

    def _sampled(self, line: TextLine) -> LineSample:
        step = line.height / _ENLARGED if line.height < _LOWEST else max(1, line.height // _HIGHEST)
        height = line.height / step
        to_view, size, bend = self._frame(line, step)
        pixels = self._view.sample_on_paper(to_view, size)
        if bend is not None:
            pad = (len(pixels) - 2 * round(_REACH * height)) // 2
            rows, columns = np.indices((len(pixels) - 2 * pad, size[0]), np.float32)
            pixels = np.asarray(
                cv2.remap(
                    pixels,
                    columns,
                    rows + (pad + bend).astype(np.float32),
                    cv2.INTER_LINEAR,
                    None,
                    cv2.BORDER_REPLICATE,
                ),
                np.uint8,
            )
            to_view = to_view @ placing(0, pad)
        from_view = inverse(to_view)
        light, inside = self._columns(line, from_view, size[0], height)
        if self._options.uses("polarity") and is_reversed(pixels, inside, height, line.light):
            light = np.full_like(light, not line.light)
        is_stamped = any(stamp.meets(line.box) for stamp in self._shapes.stamps)
        return LineSample(
            pixels,
            to_view,
            height,
            light,
            self._within_rules(pixels.shape[1::-1], to_view, from_view, inside, height),
            self._surroundings(line, to_view, from_view, size, bend, inside),
            line.is_short,
            is_stamped,
            self._view.is_bilevel,
            self._options,
        )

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

    def _columns(self, line: TextLine, from_view: Floats, width: int, height: float) -> tuple[Flags, Flags]:
        """At which columns the ink is light, and which lie within the line."""
        light, inside = np.full(width, line.light), np.zeros(width, bool)
        reached = None
        for part in line.parts or (line,):
            first, *_, last = mapped(from_view, part.spine)[:, 0].tolist()
            start, end = (min(max(round(x), 0), width) for x in sorted((first, last)))
            light[0 if reached is None else (reached + start) // 2 :] = part.light
            inside[start if reached is None or start - reached > _WIDEST_GAP * height else reached : end] = (
                True
            )
            reached = end
        return light, inside

    def _within_rules(
        self, size: tuple[int, ...], to_view: Floats, from_view: Floats, inside: Flags, height: float
    ) -> Span:
        """The columns between upright rules. A faint one at a cell's side would pass for an alef or a one."""
        start, end, middle, room = 0, size[0], size[1] / 2, _RULE_MARGIN * height
        if not self._shapes.rules or not len(columns := inside.nonzero()[0]):
            return start, end
        for index in self._rules_meeting(Rect.holding(mapped(to_view, Rect(0, 0, *size).corners))):
            rule = Rect.holding(ends := mapped(from_view, self._shapes.rules[index]))
            if (
                rule.height > max(rule.width, _TALLER_THAN_LETTERS * height)
                and rule.top < middle < rule.bottom
            ):
                x = float(np.interp(middle, *ends[ends[:, 1].argsort()].T[::-1]))
                if x < min(columns[0] + height / 2, columns.mean()):
                    start = max(start, round(x + room))
                elif x > columns[-1] - height / 2:
                    end = min(end, max(0, round(x - room)))
        return start, end

    def _rules_meeting(self, box: Rect) -> list[int]:
        left, top, right, bottom = self._rule_edges
        meets = (left < box.right) & (right > box.left) & (top < box.bottom) & (bottom > box.top)
        return [*np.flatnonzero(meets).tolist()]

    def _surroundings(
        self,
        line: TextLine,
        to_view: Floats,
        from_view: Floats,
        size: tuple[int, int],
        bend: Floats | None,
        inside: Flags,
    ) -> Surroundings:
        reach = Rect.holding(mapped(to_view, Rect(0, 0, *size).corners)).grown(line.height)
        left, top, right, bottom = self._edges
        near = (left < reach.right) & (right > reach.left) & (top < reach.bottom) & (bottom > reach.top)
        step = float(np.hypot(*to_view[:2, 0]))
        middle, height = round(_REACH * line.height / step), line.height / step
        above, below = np.full(size[0], np.inf), np.full(size[0], np.inf)
        beside = np.zeros(size[0], bool)
        for other in (self._shapes.lines[index] for index in np.flatnonzero(near)):
            if (
                other is line
                or other.sideways != line.sideways
                or (other.is_short and other.confidence < 0.8)
            ):
                continue
            points = mapped(from_view, other.spine)
            xs, ys = points[points[:, 0].argsort()].T
            columns = slice(max(0, round(xs[0])), min(size[0], round(xs[-1])))
            if columns.start >= columns.stop:
                continue
            drop = np.interp(np.arange(columns.start, columns.stop, dtype=float), xs, ys - middle)
            drop -= 0 if bend is None else bend[columns]
            if abs(usual := drop.sum() / len(drop)) < height / 2:
                beside[columns] = True
            else:
                side = below if usual > 0 else above
                # Measured as if the other line were of this one's size.
                side[columns] = np.minimum(
                    side[columns], np.abs(drop) * min(1.0, 2 * line.height / (line.height + other.height))
                )
        ceiling, floor = -np.inf, np.inf
        for index in self._rules_meeting(reach):
            rule = Rect.holding(mapped(from_view, self._shapes.rules[index]))
            if (
                rule.left < size[0] / 2 < rule.right
                and rule.width > rule.height
                and abs(rule.y - middle) > _NEAREST_RULE * height
            ):
                room = _RULE_MARGIN * height
                ceiling, floor = (
                    (max(ceiling, rule.y + room), floor)
                    if rule.y < middle
                    else (ceiling, min(floor, rule.y - room))
                )
        return Surroundings(inside, beside & ~inside, above, below, ceiling, floor, line.latin > 0.5)
