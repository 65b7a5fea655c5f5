"""A line's image, and what can be measured on it."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from warraq.common.arrays import median
from warraq.common.components import Mask
from warraq.common.document import Box
from warraq.common.line_geometry import own_ink
from warraq.common.stages import Grey, Span
from warraq.workers.segmentation.geometry import Floats, Pixels


@dataclass(frozen=True)
class Cut:
    image: Grey
    band: Span
    to_view: Floats
    """From the image's points. It stays straight, so boxes at a curled end are a little off."""
    colours: Pixels
    """A sample of the scan's own pixels in the band."""

    @property
    def type_height(self) -> int:
        """In the image's pixels."""
        return self.band[1] - self.band[0]

    @cached_property
    def ink(self) -> Mask:
        return own_ink(self.image, self.band)

    @cached_property
    def has_ink(self) -> bool:
        return bool(self.ink.any())

    @cached_property
    def box(self) -> Box:
        """Around its ink, or else its band."""
        x, y, width, height = cv2.boundingRect(self.ink)
        return (
            Box(x, y, x + width, y + height)
            if width
            else Box(0, self.band[0], self.image.shape[1], self.band[1])
        )

    @property
    def ground(self) -> tuple[float, ...]:
        """The colour behind the line in the scan."""
        return tuple(map(median, self.colours.reshape(-1, self.colours[0, 0].size).T))

    @cached_property
    def weight(self) -> float:
        """The mean width of the strokes, in band heights: their area over half their outline."""
        ink = self.ink
        outline = cv2.norm(ink[1:], ink[:-1], cv2.NORM_L1) + np.count_nonzero(ink[:, 1:] != ink[:, :-1])
        return float(2 * self._profile.sum() / max(outline, 1) / self.type_height)

    @cached_property
    def baseline(self) -> int:
        """The row under which the ink thins out most."""
        middle = sum(self.band) // 2
        return middle + 1 + int(np.diff(self._profile[middle:], append=0).argmin())

    @cached_property
    def _profile(self) -> np.ndarray:
        return np.asarray(cv2.reduce(self.ink, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S)).ravel()
