"""A page with its truth, and the training crops that are cut from it."""

from dataclasses import dataclass, field
from random import Random
from typing import Literal, NamedTuple

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.detector_maps import SPINE_SHARE, STEPS_PER_OCTAVE, USUAL_HEIGHT

CROP = 448
"""Pixels. In a smaller crop the coarse layers would see mostly its edges, which a page does not show them."""
Pixels = npt.NDArray[np.uint8]
Floats = npt.NDArray[np.float32]
Point = tuple[float, float]
Rectangle = tuple[float, float, float, float]
_SUBPIXEL_BITS = 4
_SHORT_LINE_WEIGHT = 3


class TrueLine(NamedTuple):
    """The ends of the middle of its band."""

    start: Point
    end: Point
    height: float
    light: bool = False
    latin: tuple[tuple[float, float], ...] = ()
    """The stretches in Latin letters, as shares of the way from start to end."""


@dataclass
class Example:
    pixels: Pixels
    lines: list[TrueLine] = field(default_factory=list)
    rules: list[tuple[Point, Point]] | None = field(default_factory=list)
    """Rules, and the edges of shaded cells. None where they are not known."""
    areas: list[tuple[Literal["picture", "stamp"], Rectangle]] = field(default_factory=list)


class Crop(NamedTuple):
    pixels: Pixels
    fine: Floats
    """FINE_MAPS, then the weights of the spines' pixels, then those of the rules'."""
    coarse: Floats
    """COARSE_MAPS, then where there is a line."""


def cropped(example: Example, scale: float, random: Random) -> Crop:
    """A random part of the page, turned as scans are."""
    angles = (0, random.gauss(0, 1.2), random.uniform(-16, 16), random.uniform(-45, 45))
    angle = random.choices(angles, (10, 7, 2, 1.5))[0]
    angle += random.choices((0, 180, 90, 270), (84, 6, 5, 5))[0]
    height, width = example.pixels.shape[:2]
    reach = 0.45 * CROP / scale
    centre = [random.uniform(min(reach, side / 2), max(side - reach, side / 2)) for side in (width, height)]
    matrix = cv2.getRotationMatrix2D(centre, angle, scale)
    matrix[:, 2] += np.subtract(CROP / 2, centre)
    if not angle and scale == 1:
        matrix = matrix.round()  # A screenshot's pixels are sharp.
    ground = tuple(np.median(example.pixels[::16, ::16].reshape(-1, 3), axis=0))
    pixels = cv2.warpAffine(example.pixels, matrix, (CROP, CROP), borderValue=ground)
    # The truth's points are continuous, and OpenCV's are pixel centres.
    matrix[:, 2] += 0.5 - matrix[:, :2].sum(axis=1) / 2

    def moved(*points: Point) -> Floats:
        return np.asarray(np.array(points) @ matrix[:, :2].T + matrix[:, 2], np.float32)

    fine, coarse = (
        np.zeros((6, CROP // 2, CROP // 2), np.float32),
        np.zeros((6, CROP // 4, CROP // 4), np.float32),
    )
    fine[4], fine[5] = 1, example.rules is not None
    # Drawn at twice the size and reduced, because OpenCV fattens what it fills.
    spines = np.zeros((2, CROP, CROP), np.uint8)
    for line in example.lines:
        ends = moved(line.start, line.end)
        if (
            ends.max(axis=0).min() > -line.height * scale
            and ends.min(axis=0).max() < CROP + line.height * scale
        ):
            _draw_line(spines, fine[4], coarse, line, ends, line.height * scale)
    fine[:2] = [cv2.resize(spine, fine.shape[1:], interpolation=cv2.INTER_AREA) / 255 for spine in spines]
    for rule in example.rules or ():
        start, end = moved(*rule)
        first, last = (_fixed(point, 2).tolist() for point in (start, end))
        cv2.line(fine[2 + _is_upright(end - start)], first, last, 1.0, 2, shift=_SUBPIXEL_BITS)
    for kind, (left, top, right, bottom) in example.areas:
        corners = moved((left, top), (right, top), (right, bottom), (left, bottom))
        _fill(coarse[1 if kind == "picture" else 2], corners, 4, 1)
    return Crop(np.asarray(pixels, np.uint8), fine, coarse)


def _draw_line(
    spines: Pixels, weights: Floats, coarse: Floats, line: TrueLine, ends: Floats, height: float
) -> None:
    start, end = ends
    length = float(np.hypot(*(end - start))) + 1e-6
    along = (end - start) / length

    def band(first: float, last: float, thickness: float, margin: float) -> Floats:
        near, far = start + along * (first * length - margin), start + along * (last * length + margin)
        aside = along[::-1] * (-thickness / 2, thickness / 2)
        return np.array([near - aside, far - aside, far + aside, near + aside], np.float32)

    # A lone digit needs a spine wide enough to be seen.
    margin = max(0.0, (0.55 * height - length) / 2)
    _fill(
        spines[int(_is_upright(along))], band(0, 1, max(SPINE_SHARE * height - 1, 0.5), margin - 0.5), 1, 255
    )
    if length < 2 * height:
        _fill(weights, band(0, 1, height, margin + 2), 2, _SHORT_LINE_WEIGHT)
    whole = band(0, 1, SPINE_SHARE * height, margin)
    for plane, value in ((0, STEPS_PER_OCTAVE * np.log2(height / USUAL_HEIGHT)), (3, line.light), (5, 1)):
        _fill(coarse[plane], whole, 4, value)
    for first, last in line.latin:
        _fill(coarse[4], band(first, last, SPINE_SHARE * height, margin), 4, 1)


def _is_upright(step: Floats) -> bool:
    return bool(abs(step[1]) > abs(step[0]))


def _fill(plane: Floats | Pixels, corners: Floats, stride: int, value: float) -> None:
    cv2.fillConvexPoly(plane, _fixed(corners, stride), float(value), shift=_SUBPIXEL_BITS)


def _fixed(points: Floats, stride: int) -> npt.NDArray[np.int32]:
    return np.asarray(((points / stride - 0.5) * 2**_SUBPIXEL_BITS).round(), np.int32)
