"""The last picture of `--debug`: the scan with all that was made of it."""

from pathlib import Path

import cv2
import numpy as np

from warraq.common.binarisation import to_grey
from warraq.common.debug import save_picture
from warraq.common.document import Box, Page
from warraq.common.stages import Layout, Scan

_LINES = ((0, 60, 170), (0, 120, 0), (150, 0, 130))
_BLOCK, _RULE, _CELL, _UNREAD = (230, 0, 0), (255, 170, 0), (0, 170, 200), (255, 0, 255)
_USUAL_SIDE = 1800


def draw_page(folder: Path, scan: Scan, layout: Layout, page: Page) -> None:
    grey = to_grey(scan.pixels)
    picture = np.asarray(cv2.cvtColor(grey // 3 + 170, cv2.COLOR_GRAY2RGB), np.uint8)
    scale = max(1.0, max(picture.shape) / _USUAL_SIDE)

    def outline(box: Box, colour: tuple[int, int, int], inset: int = 0) -> None:
        corners = (box.left + inset, box.top + inset), (box.right - inset, box.bottom - inset)
        cv2.rectangle(picture, *corners, colour, round(2 * scale))

    for number, line in enumerate(page.lines()):
        for box in (word.box for word in line.words):
            place = np.s_[box.top : box.bottom, box.left : box.right]
            picture[place][grey[place] < 128] = _LINES[number % len(_LINES)]
    for rule in layout.rules:
        outline(layout.scan_box(rule), _RULE)
    for place_unread in page.unread:
        outline(place_unread, _UNREAD)
    for number, block in enumerate(page.blocks, 1):
        for cell in block.table.cells if block.table else ():
            outline(cell.box, _CELL, round(3 * scale))
        outline(block.box, _BLOCK)
        for line in (line for line in block.lines if line.opens):
            middle = line.box.right + round(10 * scale), (line.box.top + line.box.bottom) // 2
            cv2.circle(picture, middle, round(6 * scale), _BLOCK, 2 if line.opens == "item" else -1)
        label = str(number) if block.kind == "text" else f"{number} {block.kind}"
        corner = block.box.left, round(max(block.box.top + 10 * scale, 30 * scale))
        cv2.putText(picture, label, corner, cv2.FONT_HERSHEY_SIMPLEX, 0.9 * scale, _BLOCK, round(2 * scale))
    save_picture(folder, "4-layout", picture)
