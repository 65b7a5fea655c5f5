"""The pictures of `--debug`."""

from pathlib import Path

import cv2
import numpy as np

from warraq.common.document import Box
from warraq.common.errors import OutputError
from warraq.common.stages import Grey
from warraq.workers.segmentation.blocks import Stack
from warraq.workers.segmentation.ink import Ints, window
from warraq.workers.segmentation.sheet import Sheet
from warraq.workers.segmentation.strand import Strand

# Blue, green, red.
_LINE_COLOURS = ((170, 60, 0), (0, 120, 0), (130, 0, 150))
_BLOCK, _RULE = (0, 0, 230), (0, 170, 255)


def save(folder: Path, name: str, image: Grey) -> None:
    path = folder / f"{name}.png"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(cv2.imencode(".png", image)[1].tobytes())
    except OSError as error:
        raise OutputError(
            f"{path}: cannot be written: {error.strerror}; choose another --debug folder"
        ) from error


def draw_steps(folder: Path, levelled: Sheet, upright: Sheet) -> None:
    save(folder, "1-levelled", levelled.grey)
    save(folder, "2-upright", upright.grey)
    save(folder, "3-ink", ~upright.mask)


def draw_layout(
    folder: Path, sheet: Sheet, blocks: list[Stack], lines: dict[Strand, Ints], rules: list[Box]
) -> None:
    """Each line's ink in a colour, ink that is not read in pale grey, and blocks numbered in order."""
    picture = np.asarray(cv2.cvtColor(sheet.grey // 4 + 192, cv2.COLOR_GRAY2BGR), np.uint8)
    for number, pieces in enumerate(lines[line] for block in blocks for line in block.lines):
        box = sheet.ink.box(pieces)
        picture[window(box)][sheet.ink.paint(pieces, box) > 0] = _LINE_COLOURS[number % len(_LINE_COLOURS)]
    for box in rules:
        cv2.rectangle(picture, (box.left, box.top), (box.right, box.bottom), _RULE, 2)
    scale = max(1.0, max(picture.shape) / 2500)
    for number, block in enumerate(blocks, 1):
        box = block.box
        cv2.rectangle(picture, (box.left, box.top), (box.right, box.bottom), _BLOCK, round(2 * scale))
        label = str(number) if block.kind == "text" else f"{number} {block.kind}"
        corner = (box.left, max(box.top + round(10 * scale), round(30 * scale)))
        cv2.putText(picture, label, corner, cv2.FONT_HERSHEY_SIMPLEX, scale, _BLOCK, round(2 * scale))
    save(folder, "4-layout", picture)
