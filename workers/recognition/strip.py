"""A line image as the network sees it: 40 rows, ink bright, mirrored so that time runs right to left."""

from dataclasses import dataclass

import cv2
import numpy as np
import numpy.typing as npt

from warraq.common.stages import Grey, Span

HEIGHT = 40
BAND_HEIGHT = 26
MARGIN = 12
FRAME_WIDTH = 4
# A rule or a row of specks has a thin band; enlarging it further would only cost time.
_LARGEST_SCALE = 4.0


@dataclass(frozen=True)
class Strip:
    pixels: Grey
    image_width: int
    scale: float

    def columns(self) -> npt.NDArray[np.float64]:
        """Where each frame of the network's output lies in the image."""
        xs = self.image_width - (np.arange(0, self.pixels.shape[1], FRAME_WIDTH) + 0.5 - MARGIN) / self.scale
        return np.minimum(np.maximum(xs, 0.0), self.image_width - 0.1).round(1)


def make_strip(image: Grey, band: Span, zoom: float = 1.0, stretch: float = 1.0, shift: float = 0.0) -> Strip:
    scale = min(zoom * BAND_HEIGHT / (band[1] - band[0]), _LARGEST_SCALE)
    height, width = max(1, round(image.shape[0] * scale)), max(1, round(image.shape[1] * scale * stretch))
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    scaled = cv2.resize(image, (width, height), interpolation=method)

    counts = cv2.calcHist([np.ascontiguousarray(scaled[:, ::2])], [0], None, [256], [0, 256]).cumsum()
    ink, paper = (int(level) for level in np.searchsorted(counts, [counts[-1] * 0.01, counts[-1] * 0.7]))
    levels = np.clip((paper - np.arange(256)) * (255 / max(paper - ink, 60)), 0, 255).astype(np.uint8)

    top = round((band[0] + band[1]) / 2 * scale - HEIGHT / 2 + shift)
    rows = cv2.LUT(scaled, levels)[max(top, 0) : max(top + HEIGHT, 0), ::-1]
    pixels = np.zeros((HEIGHT, -(-(width + 2 * MARGIN) // FRAME_WIDTH) * FRAME_WIDTH), np.uint8)
    first = max(-top, 0)
    pixels[first : first + len(rows), MARGIN : MARGIN + width] = rows
    return Strip(pixels, image.shape[1], width / image.shape[1])
