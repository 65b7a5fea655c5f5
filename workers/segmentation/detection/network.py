"""Running the trained line detector."""

import functools
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from warraq.common.detector_maps import (
    COARSE_MAPS,
    FINE_MAPS,
    MODEL_VERSION,
    STEPS_PER_OCTAVE,
    STRIDE,
    USUAL_HEIGHT,
)
from warraq.common.networks import open_network
from warraq.common.resources import DETECTOR_FILE, model_file
from warraq.workers.segmentation.geometry import Floats, Pixels

MARGIN = 16
"""Pixels of ground around the image, since a close crop has no margin of its own."""
_TILE_PIXELS, _TILE_OVERLAP = 3_000_000, 3 * STRIDE
_ZERO = 128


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
        values = (np.arange(256) - _ZERO) * float(about["step"])
        self._chances = (255 / (1 + np.exp(-values))).round().astype(np.uint8)
        self._heights = USUAL_HEIGHT * 2 ** (values / STEPS_PER_OCTAVE)

    def maps(self, image: Pixels) -> Maps:
        rgb = image if image.ndim == 3 else cv2.cvtColor(image, cv2.COLOR_GRAY2RGB)
        ground = np.median(np.concatenate([rgb[0], rgb[-1], rgb[:, 0], rgb[:, -1]]), axis=0).tolist()
        below, right = (MARGIN + -(side + 2 * MARGIN) % STRIDE for side in image.shape[:2])
        output = self._run(
            np.asarray(
                cv2.copyMakeBorder(rgb, MARGIN, below, MARGIN, right, cv2.BORDER_CONSTANT, value=ground),
                np.uint8,
            )
        )
        planes = cv2.split(output)
        fine = {}
        for number, name in enumerate(FINE_MAPS):
            fine[name] = plane = np.empty((2 * len(output), 2 * output.shape[1]), np.uint8)
            for place in range(4):
                plane[place // 2 :: 2, place % 2 :: 2] = cv2.LUT(planes[4 * number + place], self._chances)
        coarse = {
            name: np.asarray(plane if name == "height" else cv2.LUT(plane, self._chances), np.uint8)
            for name, plane in zip(COARSE_MAPS, planes[4 * len(FINE_MAPS) :], strict=True)
        }
        return Maps(fine, coarse, self._heights)

    def _run(self, image: Pixels) -> Pixels:
        """A large image goes through in overlapping bands, which bounds the memory."""
        rows = max(_TILE_PIXELS // image.shape[1] // STRIDE * STRIDE, 2 * _TILE_OVERLAP)
        bands = []
        for top in range(0, len(image), rows):
            above = min(top, _TILE_OVERLAP)
            band = self._session.run(None, {"image": image[None, top - above : top + rows + _TILE_OVERLAP]})[
                0
            ][0]
            bands.append(band[above // 4 : (above + rows) // 4])
        return np.vstack(bands)


def open_detector(model: str | None) -> Detector:
    path = model_file(model, DETECTOR_FILE)
    return _loaded(path, path.stat().st_mtime_ns if path.exists() else 0)


@functools.lru_cache(maxsize=4)
def _loaded(path: Path, _modified: int) -> Detector:
    return Detector(path)
