"""The page as it would lie flat and upright. The scan's pixels are resampled only for what is looked at."""

from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from warraq.common.geometry import Floats, Pixels, inverse, mapped, placing, warp
from warraq.common.rect import Rect

_EDGE = 3
"""What comes within this many pixels of the scan's edge may be cut off by it."""
_FINE_BITS, _FINE = 4, 16


@dataclass(frozen=True)
class PageView:
    """Its unit of length is about a pixel of the scan."""

    pixels: Pixels
    to_scan: Floats
    width: float
    height: float
    _reduced: dict[int, Pixels] = field(default_factory=dict)

    @staticmethod
    def of(pixels: Pixels) -> "PageView":
        return PageView(pixels, np.eye(3), pixels.shape[1], pixels.shape[0])

    def turned(self, degrees: float) -> "PageView":
        """The view in which text that lay clockwise by this much is level."""
        cos, sin = np.cos(np.radians(degrees)).round(12), np.sin(np.radians(degrees)).round(12)
        linear, old = np.array([[cos, -sin], [sin, cos]]), np.array([self.width, self.height])
        new = np.abs(linear) @ old
        back = np.eye(3)
        back[:2, :2], back[:2, 2] = linear, old / 2 - linear @ new / 2
        return replace(self, to_scan=self.to_scan @ back, width=float(new[0]), height=float(new[1]))

    def image(self, scale: float) -> Pixels:
        """All of the view, with this many pixels to its unit."""
        size = max(1, round(self.width * scale)), max(1, round(self.height * scale))
        return self.sample(placing(0, 0, 1 / scale), size)

    def sample(self, to_view: Floats, size: tuple[int, int]) -> Pixels:
        """An image of this width and height, whose points `to_view` takes into the view."""
        # Averaging by whole factors is fast, and interpolation covers up to a factor of two.
        factor = max(1, min(int(np.hypot(*to_view[:2, 0]) + 0.3), *self.pixels.shape[:2]))
        return warp(self._reduced_by(factor), placing(0, 0, 1 / factor) @ self.to_scan @ to_view, size)

    def sample_on_paper(self, to_view: Floats, size: tuple[int, int]) -> Pixels:
        """As `sample`, but past the scan's edge lies more ground, and no smear of the ink at the edge."""
        pixels, to_scan = self.sample(to_view, size), self.to_scan @ to_view
        (height, width), seen = (
            self.pixels.shape[:2],
            Rect.holding(mapped(to_scan, Rect(0, 0, *size).corners)),
        )
        if min(seen.left, seen.top, width - seen.right, height - seen.bottom) >= 0:
            return pixels
        outline = mapped(inverse(to_scan), Rect(0, 0, width, height).corners) - 0.5
        inside = np.zeros(size[::-1], np.uint8)
        cv2.fillConvexPoly(
            inside, (outline * _FINE).round().clip(-(2**30), 2**30).astype(np.int32), 1, shift=_FINE_BITS
        )
        if len(ground := pixels[::3, ::3][inside[::3, ::3].view(bool)]):
            pixels = pixels.copy()
            pixels[inside == 0] = np.median(ground, axis=0)
        return pixels

    def is_cut_off(self, rect: Rect) -> bool:
        (height, width), seen = self.pixels.shape[:2], Rect.holding(mapped(self.to_scan, rect.corners))
        return min(seen.left, seen.top, width - seen.right, height - seen.bottom) < _EDGE

    def _reduced_by(self, factor: int) -> Pixels:
        if factor > 1 and factor not in self._reduced:
            rows, columns = (side // factor for side in self.pixels.shape[:2])
            whole = self.pixels[: rows * factor, : columns * factor]
            self._reduced[factor] = np.asarray(
                cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA), np.uint8
            )
        return self._reduced.get(factor, self.pixels)
