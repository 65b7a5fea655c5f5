"""The page as it is being prepared, with the way back to the scan's own pixels."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.common.stages import Grey
from warraq.workers.segmentation.ink import Floats, Ink
from warraq.workers.segmentation.tone import ink_mask

_TURNS = {90: cv2.ROTATE_90_COUNTERCLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_CLOCKWISE}


@dataclass(frozen=True)
class Sheet:
    """Points are continuous: pixel (0, 0) covers the square from (0, 0) to (1, 1)."""

    grey: Grey
    mask: Grey
    ink: Ink
    to_scan: Floats
    scan: Box
    """All of the scan, in its own pixels."""
    binarisation: str

    @staticmethod
    def of(grey: Grey, binarisation: str) -> "Sheet":
        mask = ink_mask(grey, binarisation)
        return Sheet(
            grey, mask, Ink.of(mask), np.eye(3), Box(0, 0, grey.shape[1], grey.shape[0]), binarisation
        )

    def repainted(self, grey: Grey) -> "Sheet":
        return replace(Sheet.of(grey, self.binarisation), to_scan=self.to_scan, scan=self.scan)

    def undone(self, turn: int, skew: float = 0.0, scale: float = 1.0) -> "Sheet":
        """Set upright text that lies clockwise by `turn` plus `skew` degrees, and enlarge it."""
        if not turn and not skew and scale == 1:
            return self
        back, size = rotation(self.grey.shape, turn + skew, scale)
        if skew or scale != 1:
            grey = warp(self.grey, back, size)
        else:
            grey = np.asarray(cv2.rotate(self.grey, _TURNS[turn]), np.uint8)
        return replace(self.repainted(grey), to_scan=self.to_scan @ back)

    def scan_box(self, box: Box) -> Box:
        width, height = self.scan.width, self.scan.height
        corners = [[box.left, box.right] * 2, [box.top, box.top, box.bottom, box.bottom], [1] * 4]
        xs, ys, _ = (self.to_scan @ np.array(corners)).round()
        left, top = int(np.clip(xs.min(), 0, width - 1)), int(np.clip(ys.min(), 0, height - 1))
        right, bottom = int(np.clip(xs.max(), left + 1, width)), int(np.clip(ys.max(), top + 1, height))
        return Box(left, top, right, bottom)

    def is_cut_off(self, box: Box) -> bool:
        """Whether the box reaches the edge of the scan."""
        seen = self.scan_box(box)
        return min(seen.left, seen.top, self.scan.right - seen.right, self.scan.bottom - seen.bottom) < 3


def rotation(shape: tuple[int, ...], degrees: float, scale: float = 1.0) -> tuple[Floats, tuple[int, int]]:
    """The map from an image turned anticlockwise back to the original, and the size that holds it all."""
    cos, sin = np.cos(np.radians(degrees)).round(12), np.sin(np.radians(degrees)).round(12)
    old = np.array([shape[1], shape[0]])
    linear = np.array([[cos, -sin], [sin, cos]])
    new = np.ceil(np.abs(linear) @ old * scale)
    back = np.eye(3)
    back[:2, :2] = linear / scale
    back[:2, 2] = old / 2 - back[:2, :2] @ new / 2
    return back, (int(new[0]), int(new[1]))


def warp(grey: Grey, back: Floats, size: tuple[int, int]) -> Grey:
    matrix = back[:2].copy()
    matrix[:, 2] += matrix[:, :2].sum(axis=1) / 2 - 0.5  # OpenCV's points are pixel centres
    enlarges = np.hypot(*matrix[0, :2]) < 0.9
    flags = (cv2.INTER_CUBIC if enlarges else cv2.INTER_LINEAR) | cv2.WARP_INVERSE_MAP
    return np.asarray(cv2.warpAffine(grey, matrix, size, flags=flags, borderValue=255), np.uint8)
