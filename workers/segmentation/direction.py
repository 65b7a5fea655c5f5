"""Which way the lines run, from projection profiles."""

from dataclasses import dataclass

import numpy as np

from warraq.workers.segmentation.ink import Floats, Ink

_MAX_SKEW = 16
_SAMPLES = 12_000


@dataclass(frozen=True)
class Direction:
    """Lines fall to the right by `skew` degrees, once a sideways page is given a quarter turn."""

    sideways: bool
    skew: float
    sharpness: float


def directions(ink: Ink, size: float) -> tuple[Direction, Direction]:
    """The best direction across the page, and the best one down it."""
    long = np.maximum(ink.width, ink.height)
    letters = (long > 0.6 * size) & (long < 8 * size) & (ink.area > 0.04 * size**2)
    runs = np.flatnonzero(letters[ink.piece])
    if not len(runs):
        return Direction(False, 0.0, 0.0), Direction(True, 0.0, 0.0)
    ends = np.cumsum(ink.stop[runs] - ink.start[runs])
    random = np.random.default_rng(0)
    picks = (np.arange(_SAMPLES) + random.random(_SAMPLES)) * (ends[-1] / _SAMPLES)
    at = np.minimum(np.searchsorted(ends, picks), len(runs) - 1)
    # Jitter within the pixel, or the pixel grid itself would vote for no skew.
    x, y = ink.stop[runs[at]] - (ends[at] - picks), ink.row[runs[at]] + random.random(_SAMPLES)
    across, down = _sharpest(x, y, size), _sharpest(y, -x, size)
    if across[1] > down[1] / 2:
        across = _refined(x, y, size, across[0]), across[1]
    if down[1] > across[1] / 2:
        down = _refined(y, -x, size, down[0]), down[1]
    return Direction(False, *across), Direction(True, *down)


def _sharpest(x: Floats, y: Floats, size: float) -> tuple[float, float]:
    angles = np.arange(-_MAX_SKEW, _MAX_SKEW + 1, 2.0)
    scores = _sharpness(x[::2], y[::2], angles, 14 * size, size / 2)
    return float(angles[scores.argmax()]), float(scores.max() - np.median(scores))


def _refined(x: Floats, y: Floats, size: float, angle: float) -> float:
    for reach, strip in ((2.0, 25 * size), (0.5, 50 * size)):
        angles = angle + np.linspace(-reach, reach, 9)
        angle = float(angles[_sharpness(x, y, angles, strip, size / 5).argmax()])
    return angle


def _sharpness(x: Floats, y: Floats, angles: Floats, strip: float, step: float) -> Floats:
    """How peaked the profile is at each angle. Columns need not be in register, so strips count apart."""
    number, along = np.divmod(x - x.min(), strip)
    slack = 0.4 * strip
    base = (y - y.min() + slack + number * (np.ptp(y) + 2 * slack)) / step
    scores = []
    for slope in np.tan(np.radians(angles)) / step:
        profile = np.bincount((base - along * slope).astype(np.intp))
        scores.append(profile @ profile + profile[1:] @ profile[:-1] / 2)
    return np.array(scores, float)
