"""The pictures of `--debug`."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from warraq.common.errors import OutputError
from warraq.common.rect import Rect
from warraq.workers.segmentation.detection import Detection
from warraq.workers.segmentation.geometry import Pixels, mapped
from warraq.workers.segmentation.preparation import PageView
from warraq.workers.segmentation.structure import TextBlock

_LINE_COLOURS = ((0, 60, 170), (0, 120, 0), (150, 0, 130))
_BLOCK, _RULE, _CELL, _UNREAD = (230, 0, 0), (255, 170, 0), (0, 170, 200), (255, 0, 255)
_USUAL_SIDE = 2500


def draw(folder: Path, flat: PageView, found: Detection, blocks: Sequence[TextBlock]) -> None:
    upright = found.view.image(1)
    _save(folder, "1-levelled", flat.image(1))
    _save(folder, "2-upright", upright)
    ink = np.full(upright.shape[:2], 255, np.uint8)
    grey = upright if upright.ndim == 2 else cv2.cvtColor(upright, cv2.COLOR_RGB2GRAY)
    layout = np.asarray(cv2.cvtColor(grey // 4 + 192, cv2.COLOR_GRAY2RGB), np.uint8)
    for number, line in enumerate(line for block in blocks for line in block.lines):
        cut = found.cutter.cut(line)
        seen = Rect.holding(mapped(cut.to_view, Rect(0, 0, *cut.image.shape[::-1]).corners))
        left, top = max(0, int(seen.left)), max(0, int(seen.top))
        window = np.s_[top : max(0, int(seen.bottom)) + 1, left : max(0, int(seen.right)) + 1]
        if ink[window].size:
            matrix = cut.to_view[:2] - [[0, 0, left], [0, 0, top]]
            own = cv2.warpAffine(cut.image, matrix, ink[window].shape[::-1], borderValue=255)
            ink[window] = np.minimum(ink[window], own)
            layout[window][cv2.warpAffine(cut.ink, matrix, own.shape[::-1]) > 0] = _LINE_COLOURS[
                number % len(_LINE_COLOURS)
            ]
    _save(folder, "3-ink", ink)
    _annotate(layout, found, blocks)
    _save(folder, "4-layout", layout)


def _annotate(picture: Pixels, found: Detection, blocks: Sequence[TextBlock]) -> None:
    scale = max(1.0, max(picture.shape) / _USUAL_SIDE)

    def outline(rect: Rect, colour: tuple[int, int, int]) -> None:
        cv2.polylines(picture, [rect.corners.round().astype(np.int32)], True, colour, round(2 * scale))

    for rule in found.rules:
        outline(rule, _RULE)
    for line in found.illegible:
        outline(line.box, _UNREAD)
    for number, block in enumerate(blocks, 1):
        for cell in block.grid.cells if block.grid else ():
            outline(cell.box.grown(-4 * scale), _CELL)
        outline(block.box, _BLOCK)
        label = str(number) if block.kind == "text" else f"{number} {block.kind}"
        corner = round(block.box.left), round(max(block.box.top + 10 * scale, 30 * scale))
        cv2.putText(picture, label, corner, cv2.FONT_HERSHEY_SIMPLEX, scale, _BLOCK, round(2 * scale))


def _save(folder: Path, name: str, image: Pixels) -> None:
    path = folder / f"{name}.png"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(cv2.imencode(".png", image if image.ndim == 2 else image[..., ::-1])[1].tobytes())
    except OSError as error:
        raise OutputError(
            f"{path}: cannot be written: {error.strerror}; choose another --debug folder"
        ) from error
