"""The named versions of an image that a reader can be given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import cast

import cv2
import numpy as np

from warraq.common.binarisation import binarise
from warraq.common.stages import SECOND, Grey, Span
from warraq.workers.recognition.edt import EDT_THRESHOLDS, LUND_THRESHOLDS, differentiate, with_grey

PLAIN, WIDER = "plain", "wider"
THRESHOLD_SETS = {
    "edt": tuple(f"edt{threshold}" for threshold in EDT_THRESHOLDS),
    "lund": tuple(f"lund{threshold}" for threshold in LUND_THRESHOLDS),
}
WITHOUT_ASCENDERS = "smaller+lifted"
"""A word that has none fills its band too well, and lies too high in it."""
SELECTION_STAGES = (("smaller", "larger", "wider"), ("sauvola",), ("denoised",))
"""What image selection tries in turn, each stage on top of the best so far (Kissos 2016)."""


@dataclass(frozen=True)
class Version:
    filters: tuple[Callable[[Grey, int], Grey], ...] = ()
    """Each takes the image and the height of its letters."""
    zoom: float = 1.0
    stretch: float = 1.0
    lift: float = 0.0
    """By what share of its height the band is raised."""

    def band_of(self, band: Span) -> Span:
        rows = round(self.lift * (band[1] - band[0]))
        return band[0] - rows, band[1] - rows


def version_named(name: str) -> Version:
    """A version, or several joined by "+" and applied in that order."""
    combined = Version()
    for part in map(_VERSIONS.__getitem__, name.split("+")):
        combined = Version(
            combined.filters + part.filters,
            combined.zoom * part.zoom,
            combined.stretch * part.stretch,
            combined.lift + part.lift,
        )
    return combined


def _edt(threshold: int, image: Grey, height: int) -> Grey:
    return differentiate(with_grey(image, height), threshold)


def _plain_threshold(threshold: int, image: Grey, height: int) -> Grey:
    return np.where(with_grey(image, height) <= threshold, 0, 255).astype(np.uint8)


def _sauvola(image: Grey, height: int) -> Grey:
    return binarise(with_grey(image, height), "sauvola", height)


def _denoised(image: Grey, height: int) -> Grey:
    return cast(Grey, cv2.medianBlur(image, max(3, height // 16 | 1)))


_VERSIONS = {
    PLAIN: Version(),
    "smaller": Version(zoom=0.87),
    "larger": Version(zoom=1.15),
    WIDER: Version(stretch=1.35),
    SECOND: Version(stretch=1.2),
    "lifted": Version(lift=0.15),
    "sauvola": Version((_sauvola,)),
    "denoised": Version((_denoised,)),
    **{f"edt{threshold}": Version((partial(_edt, threshold),)) for threshold in EDT_THRESHOLDS},
    **{f"lund{threshold}": Version((partial(_plain_threshold, threshold),)) for threshold in LUND_THRESHOLDS},
}
