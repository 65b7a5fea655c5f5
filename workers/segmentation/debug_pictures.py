"""The segment stage's pictures of `--debug`."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from warraq.common.debug import save_picture
from warraq.common.geometry import mapped
from warraq.common.rect import Rect
from warraq.common.stages import LineImage
from warraq.workers.segmentation.preparation import PageView


def draw(folder: Path, flat: PageView, upright: PageView, lines: Sequence[LineImage]) -> None:
    save_picture(folder, "1-levelled", flat.image(1))
    save_picture(folder, "2-upright", page := upright.image(1))
    cuts = np.full(page.shape[:2], 255, np.uint8)
    for line in lines:
        to_view = np.reshape([*line.to_view, 0, 0, 1], (3, 3))
        seen = Rect.holding(mapped(to_view, Rect(0, 0, *line.image.shape[::-1]).corners))
        left, top = max(0, int(seen.left)), max(0, int(seen.top))
        if (part := cuts[top : max(0, int(seen.bottom)) + 1, left : max(0, int(seen.right)) + 1]).size:
            matrix = to_view[:2] - [[0, 0, left], [0, 0, top]]
            np.minimum(part, cv2.warpAffine(line.image, matrix, part.shape[::-1], borderValue=255), out=part)
    save_picture(folder, "3-ink", cuts)
