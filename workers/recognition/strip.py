"""A line image as the network sees it: of a fixed height, ink bright, and mirrored to run from the right."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.line_geometry import grey_quantiles
from warraq.common.stages import Grey, Span

MARGIN = 12
STRIDE = 4
"""The network takes one step for this many columns."""
# A rule or a row of specks has a thin band; enlarging it further would only cost time.
_LARGEST_SCALE = 4.5
_DARKEST, _LEAST_CONTRAST = 0.005, 48


class StripFormat(NamedTuple):
    """What a network was taught to expect."""

    rows: int = 48
    band: int = 30
    """The rows that the letters fill."""
    paper: float = 0.98
    """The quantile of the greys that becomes 0. Whatever is lighter is lost."""


EARLY_FORMAT = StripFormat(40, 26, 0.7)
"""That of readers before version 4."""


@dataclass(frozen=True)
class Strip:
    pixels: Grey
    image_width: int
    scale: float

    def columns(self, frames: int) -> npt.NDArray[np.float64]:
        """Where each of this many frames of the network's output lies in the image."""
        places = np.arange(frames) * (self.pixels.shape[1] / frames) + 0.5 - MARGIN
        return np.asarray((self.image_width - places / self.scale).clip(0, self.image_width - 0.1))

    def share_at(self, share: float) -> float:
        """From a share of the image's width to one of the strip's."""
        return float((MARGIN + (1 - share) * self.image_width * self.scale) / self.pixels.shape[1])


def make_strip(
    image: Grey, band: Span, form: StripFormat, zoom: float = 1.0, stretch: float = 1.0, shift: float = 0.0
) -> Strip:
    scale = min(zoom * form.band / (band[1] - band[0]), _LARGEST_SCALE)
    height, width = max(1, round(image.shape[0] * scale)), max(1, round(image.shape[1] * scale * stretch))
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    scaled = np.asarray(cv2.resize(image, (width, height), interpolation=method), np.uint8)
    top = min(round((band[0] + band[1]) / 2 * scale - form.rows / 2 + shift), height - 1)
    rows = scaled[max(top, 0) : max(top + form.rows, 1), ::-1]

    letters = scaled[min(max(round(band[0] * scale), 0), height - 1) : max(round(band[1] * scale), 1)]
    ink, ground, paper = grey_quantiles(letters if len(letters) else rows, (_DARKEST, 0.6, form.paper))
    levels = np.clip((paper - np.arange(256)) * (255 / max(paper - ink, _LEAST_CONTRAST)), 0, 255)
    pixels = np.full((form.rows, -(-(width + 2 * MARGIN) // STRIDE) * STRIDE), ground, np.uint8)
    first = min(max(-top, 0), form.rows - len(rows))
    pixels[first : first + len(rows), MARGIN : MARGIN + width] = rows
    bright = np.asarray(cv2.LUT(pixels, levels.astype(np.uint8)), np.uint8)
    return Strip(bright, image.shape[1], width / image.shape[1])
