"""Grounds and overprints to put on a page, for tests and benchmarks.

They share no code with those that the networks are trained on. Each takes the page, its clean reading, and a
strength from 0 to 1. Lengths are in the page's line heights.
"""

from collections.abc import Callable
from statistics import median

import cv2
import numpy as np
import numpy.typing as npt
from PIL import Image, ImageDraw

from ops.specimens import font_of
from warraq.common.document import Page
from warraq.common.stages import Grey
from warraq.lm_build.synth.fonts import sized

Ground = Callable[[Grey, Page, float], Grey]


def stripes(pixels: Grey, page: Page, strength: float) -> Grey:
    pitch = max(2, round(_line_height(page) / 12))
    return _under(pixels, (np.indices(pixels.shape)[0] // pitch % 2) * 0.35 * strength)


def ruled_paper(pixels: Grey, page: Page, strength: float) -> Grey:
    return _under(pixels, _ruling(pixels, page)[0] * 0.6 * strength)


def squared_paper(pixels: Grey, page: Page, strength: float) -> Grey:
    return _under(pixels, _ruling(pixels, page).max(axis=0) * 0.5 * strength)


def typed_on_lines(pixels: Grey, page: Page, strength: float) -> Grey:
    cover, width = np.zeros(pixels.shape, np.uint8), max(1, round(_line_height(page) / 25))
    cv2.polylines(
        cover,
        [np.array(line.baseline) - (0, width) for line in page.lines() if line.baseline],
        False,
        1,
        width,
    )
    return _under(pixels, cover * strength)


def halftone(pixels: Grey, page: Page, strength: float) -> Grey:
    """Black dots that cover up to 40% of the paper."""
    rows, columns = np.indices(pixels.shape, np.float32) * (2 * np.pi / max(4, _line_height(page) / 7))
    screen = np.cos(rows) * np.cos(columns)
    return _under(pixels, screen > np.quantile(screen[:200, :200], 1 - 0.4 * strength))


def show_through(pixels: Grey, page: Page, strength: float) -> Grey:
    height = _line_height(page)
    reverse = np.roll(1 - pixels[:, ::-1] / np.float32(255), round(2.4 * height), axis=0)
    return _under(pixels, cv2.GaussianBlur(reverse, (0, 0), height / 30) * 0.45 * strength)


def watermark(pixels: Grey, page: Page, strength: float) -> Grey:
    mark, (height, width) = Image.new("L", pixels.shape[::-1]), pixels.shape
    font = sized(
        font_of("Noto Sans Arabic", bold=True), round(max(3 * _line_height(page), min(height, width) / 7))
    )
    ImageDraw.Draw(mark).text((width / 2, height / 2), "نسخة غير رسمية", 255, font, "mm")
    return _under(pixels, np.asarray(mark.rotate(40, Image.Resampling.BILINEAR)) / 255 * 0.45 * strength)


def signature(pixels: Grey, page: Page, strength: float) -> Grey:
    height, turns, cover = (
        _line_height(page),
        np.linspace(0, 9 * np.pi, 300),
        np.zeros(pixels.shape, np.uint8),
    )
    loops = np.column_stack(
        (0.25 * turns + 0.6 * np.cos(turns), np.sin(turns) * (0.4 + np.sin(turns / 5) ** 2))
    )
    path = (loops - loops.mean(axis=0)) * height + _middle_word(page)
    cv2.polylines(cover, [path.astype(np.int32)], False, 255, max(1, round(height / 22)), cv2.LINE_AA)
    return _under(pixels, cover / 255 * 0.9 * strength)


def stamp(pixels: Grey, page: Page, strength: float) -> Grey:
    height, (x, y), mark = _line_height(page), _middle_word(page), Image.new("L", pixels.shape[::-1])
    draw = ImageDraw.Draw(mark)
    for radius in (2.6 * height, 2.3 * height):
        draw.ellipse(
            (x - radius, y - radius, x + radius, y + radius), outline=255, width=round(height / 16) + 1
        )
    draw.text((x, y), "وارد الديوان", 255, sized(font_of("Noto Sans Arabic"), round(0.8 * height)), "mm")
    turned = mark.rotate(25, Image.Resampling.BILINEAR, center=(x, y))
    return _under(pixels, np.asarray(turned) / 255 * 0.7 * strength)


def curled_in_shadow(pixels: Grey, page: Page, strength: float) -> Grey:
    """As a photograph shows the side of a page that sinks into its binding."""
    reach = round(_line_height(page))
    padded = np.pad(pixels, ((0, reach), (0, 0)), constant_values=np.median(pixels))
    rows, columns = np.split(np.indices(padded.shape, np.float32).reshape(-1, padded.shape[1]), 2)
    depth = np.clip(1 - columns / (0.4 * padded.shape[1]), 0, 1) ** 2 * np.float32(strength)
    bent = cv2.remap(padded, columns, rows - depth * reach, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return _under(np.asarray(bent, np.uint8), 0.6 * depth)


GROUNDS: dict[str, Ground] = {
    ground.__name__.replace("_", " "): ground
    for ground in (
        *(stripes, ruled_paper, squared_paper, typed_on_lines, halftone),
        *(show_through, watermark, signature, stamp, curled_in_shadow),
    )
}


def _under(pixels: Grey, cover: npt.ArrayLike) -> Grey:
    return np.asarray(pixels * (1 - np.asarray(cover, np.float32)), np.uint8)


def _ruling(pixels: Grey, page: Page) -> npt.NDArray[np.bool_]:
    """Level lines, and upright ones."""
    height = _line_height(page)
    return np.asarray(np.indices(pixels.shape) % round(0.9 * height) < max(1, round(height / 30)))


def _line_height(page: Page) -> float:
    return median(word.box.height for word in page.words()) * 1.15


def _middle_word(page: Page) -> tuple[int, int]:
    boxes = [word.box for word in page.words()]
    x, y = median(box.left for box in boxes), median(box.top for box in boxes)
    nearest = min(boxes, key=lambda box: abs(box.left - x) + abs(box.top - y))
    return nearest.left, nearest.bottom
