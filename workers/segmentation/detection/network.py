"""Running the trained line detector."""

import functools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from warraq.common.arrays import median
from warraq.common.detector_maps import (
    COARSE_MAPS,
    FINE_MAPS,
    MODEL_VERSION,
    STEPS_PER_OCTAVE,
    STRIDE,
    USUAL_HEIGHT,
)
from warraq.common.geometry import Floats, Pixels
from warraq.common.networks import open_network
from warraq.common.resources import DETECTOR_FILE, model_file

MARGIN = 16
"""Pixels of ground around the image, since a close crop has no margin of its own."""
_TILE_PIXELS, _TILE_OVERLAP = 3_000_000, 3 * STRIDE
_MOST_THREADS = 2
_ZERO = 128
_CONVERSIONS = {(1, 3): cv2.COLOR_GRAY2RGB, (1, 4): cv2.COLOR_GRAY2RGBA, (3, 4): cv2.COLOR_RGB2RGBA}
"""From an image's channels to the network's: three in version 1, and four since."""


@dataclass(frozen=True)
class Maps:
    """The network's opinion of an image with its margin. Each map holds chances, from 0 to 255."""

    fine: dict[str, Pixels]
    coarse: dict[str, Pixels]
    heights: Floats
    """For each value of the coarse map "height", the band's height in the image's pixels."""


class Detector:
    def __init__(self, path: Path) -> None:
        self._session, about = open_network(path, "detector", MODEL_VERSION)
        self._channels = self._session.get_inputs()[0].shape[3]
        values = (np.arange(256) - _ZERO) * float(about["step"])
        self._chances = (255 / (1 + np.exp(-values))).round().astype(np.uint8)
        self._heights = USUAL_HEIGHT * 2 ** (values / STEPS_PER_OCTAVE)

    def maps(self, image: Pixels) -> Maps:
        edges = np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])
        ground = [median(channel) for channel in edges.reshape(len(edges), -1).T]
        below, right = (MARGIN + -(side + 2 * MARGIN) % STRIDE for side in image.shape[:2])
        framed = cv2.copyMakeBorder(image, MARGIN, below, MARGIN, right, cv2.BORDER_CONSTANT, value=ground)
        conversion = _CONVERSIONS.get((len(ground), self._channels))
        output = self._run(
            np.asarray(framed if conversion is None else cv2.cvtColor(framed, conversion), np.uint8)
        )
        planes = cv2.transpose(output.reshape(-1, output.shape[2])).reshape(-1, *output.shape[:2])
        fine = {}
        for number, name in enumerate(FINE_MAPS):
            fine[name] = plane = np.empty((2 * len(output), 2 * output.shape[1]), np.uint8)
            for place in range(4):
                plane[place // 2 :: 2, place % 2 :: 2] = cv2.LUT(planes[4 * number + place], self._chances)
        coarse = {
            name: np.asarray(plane if name == "height" else cv2.LUT(plane, self._chances), np.uint8)
            for name, plane in zip(COARSE_MAPS, planes[4 * len(FINE_MAPS) :], strict=False)
        }
        return Maps(fine, coarse, self._heights)

    def _run(self, image: Pixels) -> Pixels:
        """A large image goes in overlapping bands, which bounds the memory, on any spare threads."""
        rows = max(_TILE_PIXELS // image.shape[1] // STRIDE * STRIDE, 2 * _TILE_OVERLAP)

        def run_band(top: int) -> Pixels:
            above = min(top, _TILE_OVERLAP)
            [[band]] = self._session.run(
                None, {"image": image[None, top - above : top + rows + _TILE_OVERLAP]}
            )
            return np.asarray(band[above // 4 : (above + rows) // 4])

        if len(image) <= rows:
            return run_band(0)
        with ThreadPoolExecutor(min(max(cv2.getNumThreads(), 1), _MOST_THREADS)) as threads:
            return np.vstack(list(threads.map(run_band, range(0, len(image), rows))))


def open_detector(model: str | None) -> Detector:
    path = model_file(model, DETECTOR_FILE)
    return _loaded(path, path.stat().st_mtime_ns if path.exists() else 0)


@functools.lru_cache(maxsize=4)
def _loaded(path: Path, _modified: int) -> Detector:
    return Detector(path)
