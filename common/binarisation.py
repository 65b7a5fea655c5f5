"""Four ways to tell ink from paper."""

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.errors import SettingError
from warraq.common.stages import Grey

_NIBLACK_K = -0.2
_SAUVOLA_K = 0.2
_SAUVOLA_RANGE = 128
_FLAT = 20
"""A window whose grey levels deviate less than this holds one class only."""
_KMEANS_SAMPLES = 50_000


def to_grey(pixels: npt.NDArray[np.uint8]) -> Grey:
    """A scan's pixels, which are grey already or RGB."""
    return np.ascontiguousarray(
        pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), np.uint8
    )


def binarise(grey: Grey, method: str, window: int) -> Grey:
    """Return 0 for ink and 255 for paper.

    `window` is the side in pixels over which Niblack and Sauvola judge; about a line's height suits.
    The image may be RGB for k-means, which then clusters colours.
    """
    if method == "otsu":
        ink = grey <= otsu_level(grey)
    elif method == "niblack":
        mean, deviation = _local_moments(grey, window)
        # Left alone, Niblack's rule turns the grain of bare paper into ink.
        ink = np.where(deviation < _FLAT, grey < 64, grey <= mean + _NIBLACK_K * deviation)
    elif method == "sauvola":
        mean, deviation = _local_moments(grey, window)
        ink = grey <= mean * (1 + _SAUVOLA_K * (deviation / _SAUVOLA_RANGE - 1))
    elif method == "kmeans":
        ink = _darker_cluster(grey)
    else:
        raise SettingError(f"binarisation cannot be {method!r}; choose from otsu, niblack, sauvola, kmeans")
    return (~ink).astype(np.uint8) * np.uint8(255)


def otsu_level(grey: Grey) -> int:
    """The lightest level that is ink. Of equally good levels the middle one is taken."""
    counts = cv2.calcHist([grey], [0], None, [256], [0, 256]).ravel().astype(np.float64)
    dark, mass = np.cumsum(counts), np.cumsum(counts * np.arange(256))
    spread = (mass[-1] * dark - mass * dark[-1]) ** 2 / np.maximum(dark * (dark[-1] - dark), 1)
    if not spread.any():
        return 127
    return int(np.flatnonzero(spread == spread.max()).mean())


def _local_moments(grey: Grey, window: int) -> tuple[npt.NDArray[np.float32], npt.NDArray[np.float32]]:
    size = (max(window, 3) | 1,) * 2
    mean = np.asarray(cv2.boxFilter(grey, cv2.CV_32F, size), np.float32)
    squares = np.asarray(cv2.sqrBoxFilter(grey, cv2.CV_32F, size), np.float32)
    return mean, np.sqrt(np.maximum(squares - mean * mean, 0))


def _darker_cluster(image: Grey) -> npt.NDArray[np.bool_]:
    """Two-means from a fixed start, so that a page always gives the same answer."""
    colours = image.reshape(image.shape[0] * image.shape[1], -1)
    sample = colours[:: max(1, len(colours) // _KMEANS_SAMPLES) | 1].astype(np.float32)
    light = np.median(sample, axis=0)
    dark = sample[np.abs(sample - light).sum(axis=1).argmax()]
    if np.abs(dark - light).max() < _FLAT:
        return np.asarray(colours.max(axis=1) < 128).reshape(image.shape[:2])
    for _ in range(10):
        is_dark = (sample - (dark + light) / 2) @ (light - dark) < 0
        dark, light = sample[is_dark].mean(axis=0), sample[~is_dark].mean(axis=0)
    dark, light = sorted((dark, light), key=np.sum)
    axis = light - dark
    along = sum(colours[:, channel] * weight for channel, weight in enumerate(axis))
    return np.asarray(along < (dark + light) / 2 @ axis).reshape(image.shape[:2])
