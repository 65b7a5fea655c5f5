"""From the detector's maps to lines, rules and pictures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.arrays import median
from warraq.common.components import Components
from warraq.common.detector_maps import SPINE_SHARE
from warraq.common.geometry import Flags, Floats, Pixels, edges_of, mapped, morphed, placing
from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.network import MARGIN, Maps
from warraq.workers.segmentation.detection.text_line import TextLine

_POSSIBLE, _LIKELY, _CERTAIN = 45, 110, 235
"""Chances, out of 255. A faint spine is kept, because the structure model can still call it noise."""
_SHORTEST_FAINT, _CLEAR_OF_LINES = 12, (7, 15)
"""In pixels of the fine maps: the least area of a faint spine, and the room around a likely one."""
_FUSED = 1.9
"""A spine this many times as thick as its height explains is two lines that touch."""
_THINNEST = 0.3
"""Of the thickness that its height explains."""
_STEADYING = 1.5
"""In band heights. It holds short lines level, unless they rise by more than their letters explain."""
_SHORTEST_CURVE, _LEAST_BEND = 12, 0.07
"""In band heights: a shorter or straighter line is not straightened."""
_ORDERLY = 1.5
"""How much more a curve must explain than it leaves."""
_CURVE_POINTS, _FEWEST_BENT = 9, 3
_MARKS_REACH, _MARK_HEIGHT = 0.85, 0.6
"""What lies this near a line's spine is among its marks, if it is unsure, or this small and not very sure."""
_SURE, _SURE_IF_SMALL = 0.72, 0.86
_SHORTEST_RULE = 7
"""In pixels of the fine maps."""
_RULE_GAP = 5
_SMALLEST_AREA = 12
"""In pixels of the coarse maps."""


@dataclass(frozen=True)
class Shapes:
    lines: list[TextLine]
    rules: list[Floats]
    """The two ends of each."""
    pictures: list[Rect]

    def moved(self, matrix: Floats) -> "Shapes":
        pictures = [Rect.holding(mapped(matrix, picture.corners)) for picture in self.pictures]
        rules = [mapped(matrix, rule) for rule in self.rules]
        return Shapes([line.moved(matrix) for line in self.lines], rules, pictures)


def find_shapes(maps: Maps, scale: float) -> Shapes:
    """In the units of a view of which the detector saw `scale` pixels to the unit."""
    # A lone digit may be upright or sideways, and its chances are then shared between the two.
    spines = np.asarray(cv2.add(maps.fine["spine"], maps.fine["sideways_spine"]), np.uint8)
    lines = [
        line for window, own in _pieces(spines > _LIKELY, 3) for line in _lines(maps, spines, window, own)
    ]
    clear = morphed((spines > _LIKELY).view(np.uint8), cv2.MORPH_DILATE, *_CLEAR_OF_LINES) == 0
    for corner, own in _pieces((spines > _POSSIBLE) & clear, _SHORTEST_FAINT):
        lines += _lines(maps, spines, corner, own, may_part=False)
    rules = [
        *_rules(maps.fine["horizontal_rule"]),
        *(rule[:, ::-1] for rule in _rules(maps.fine["vertical_rule"].T)),
    ]
    found = Shapes(
        _without_lone_bends(without_marks(lines)),
        rules,
        _areas(maps.coarse["picture"]),
    )
    return found.moved(placing(-MARGIN / scale, -MARGIN / scale, 2 / scale))


def _without_lone_bends(lines: list[TextLine]) -> list[TextLine]:
    """A curling page bends several lines. One that bends alone only follows a raised number."""
    bent = [line for line in lines if len(line.spine) > 2]
    long = sum(line.length >= _SHORTEST_CURVE * line.height for line in lines)
    if len(bent) >= min(_FEWEST_BENT, long):
        return lines

    def straight(line: TextLine) -> TextLine:
        middle = _CURVE_POINTS // 2
        along = np.median(line.spine[middle:] - line.spine[: middle + 1], axis=0) / middle
        steps = np.arange(_CURVE_POINTS)[:, None] * along
        start = np.median(line.spine - steps, axis=0)
        return replace(line, spine=start + steps[[0, -1]])

    return [straight(line) if line in bent else line for line in lines]


def without_marks(lines: list[TextLine]) -> list[TextLine]:
    """Drop what is only a surer line's dots, vowel marks or tails."""
    hosts = [line for line in lines if line.confidence > _SURE and not line.sideways]
    left, top, right, bottom = edges_of(Rect.holding(host.spine).grown(host.height) for host in hosts)

    def is_mark(line: TextLine) -> bool:
        x, y = line.box.x, line.box.y
        for index in np.flatnonzero((left < x) & (x < right) & (top < y) & (y < bottom)):
            host = hosts[index]
            if host.length > line.length and host.box.left < x < host.box.right:
                is_slight = line.confidence < _SURE or (
                    line.height < _MARK_HEIGHT * host.height and line.confidence < _SURE_IF_SMALL
                )
                if abs(np.interp(x, *host.spine.T) - y) < host.height * (
                    _MARKS_REACH if is_slight else SPINE_SHARE
                ):
                    return True
        return False

    return [line for line in lines if not is_mark(line)]


def _pieces(
    mask: Flags, least_area: int, origin: tuple[int, int] = (0, 0)
) -> Iterator[tuple[tuple[int, int], Flags]]:
    """Each connected piece: the row and column of its corner, and its mask."""
    if not mask.any():
        return
    pieces = Components(mask, connectivity=4)
    labels = pieces.labels
    for label, (left, top, width, height, area) in enumerate(pieces.boxes(), 1):
        if area >= least_area:
            yield (
                (origin[0] + top, origin[1] + left),
                labels[top : top + height, left : left + width] == label,
            )


def _lines(
    maps: Maps, spines: Pixels, corner: tuple[int, int], own: Flags, may_part: bool = True
) -> Iterator[TextLine]:
    """In pixels of the fine maps."""
    rows, columns = own.nonzero()
    rows += corner[0]
    columns += corner[1]
    fine, coarse = rows * spines.shape[1] + columns, (rows >> 1) * (spines.shape[1] // 2) + (columns >> 1)

    def mean(plane: Pixels, places: npt.NDArray[np.intp]) -> float:
        return int(plane.take(places).sum(dtype=np.int64)) / len(places)

    height, chance = float(maps.heights[round(mean(maps.coarse["height"], coarse))]) / 2, mean(spines, fine)
    sideways = len(own) > 1.5 * own.shape[1] and 2 * mean(maps.fine["sideways_spine"], fine) > chance
    thickness = own.sum(axis=int(sideways)) / (SPINE_SHARE * height)
    if thickness.max() < _THINNEST:
        return
    if may_part and thickness.max() > _FUSED and len(thickness) > 3 * height:
        window = spines[corner[0] :, corner[1] :][: len(own), : own.shape[1]]
        cores = list(_pieces(own & (window > _CERTAIN), 3, corner))
        if len(cores) > 1:
            yield from (line for core in cores for line in _lines(maps, spines, *core, may_part=False))
            return
    spine = _spine(rows, columns, height)[:, ::-1] if sideways else _spine(columns, rows, height)
    yield TextLine(spine, height, chance / 255, mean(maps.coarse["light"], coarse) > 127)


def _spine(along: npt.NDArray[np.intp], across: npt.NDArray[np.intp], height: float) -> Floats:
    """A straight line through the pixels, or a curve where they clearly follow one, as into a binding."""
    first, last = int(along.min()), int(along.max()) + 1
    counts = np.bincount(along - first)
    sums, places, half = np.bincount(along - first, across), np.arange(first, last), (last - first) // 2
    middle, level = float(places @ counts) / len(along), float(sums.sum()) / len(along)
    x, means = places - middle, sums / counts - level
    # By medians, so that a raised number at one end does not tilt the line.
    slope = median(means[-half:] - means[:half]) / (last - first - half) if half else 0.0
    if last - first < _SHORTEST_CURVE * height and abs(slope) * (last - first) < height:
        spread = float(x * x @ counts)
        slope *= spread / (spread + len(along) * (_STEADYING * height) ** 2)
    xs = np.array([first, last], float)
    ys = level + slope * (xs - 0.5 - middle)
    if last - first >= _SHORTEST_CURVE * height:
        offsets = means - slope * x
        if np.abs(offsets).max() > 2 * _LEAST_BEND * height:
            powers = np.vander(np.linspace(-1, 1, last - first), 5)
            curve = np.linalg.solve(powers.T @ powers, powers.T @ offsets)
            fitted = powers @ curve
            if fitted.std() > max(_LEAST_BEND * height, _ORDERLY * (offsets - fitted).std()):
                xs = np.linspace(first, last, _CURVE_POINTS)
                ys = (
                    level + slope * (xs - 0.5 - middle) + np.polyval(curve, np.linspace(-1, 1, _CURVE_POINTS))
                )
    return np.column_stack((xs, ys + 0.5))


def _rules(chances: Pixels) -> Iterator[Floats]:
    """Those that run along the map's rows."""
    if chances.max() <= _LIKELY:
        return
    mask = morphed(np.ascontiguousarray(chances > _LIKELY).view(np.uint8), cv2.MORPH_CLOSE, 1, _RULE_GAP)
    for (top, left), own in _pieces(mask.view(bool), _SHORTEST_RULE):
        if (length := own.shape[1]) >= _SHORTEST_RULE:
            rows, columns = np.nonzero(own)
            x = columns - columns.mean()
            ends = np.array([0, length])
            yield np.column_stack(
                (left + ends, top + 0.5 + rows.mean() + (x @ rows) / (x @ x) * (ends - columns.mean()))
            )


def _areas(chances: Pixels) -> list[Rect]:
    """In pixels of the fine maps."""
    boxes = Components(chances > 127).boxes() if chances.max() > 127 else []
    return [
        Rect(2 * x, 2 * y, 2 * (x + width), 2 * (y + height))
        for x, y, width, height, area in boxes
        if area >= _SMALLEST_AREA
    ]
