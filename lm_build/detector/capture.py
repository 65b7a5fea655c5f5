"""What happens to a page between the press and the file: its paper, what is added to it, and the camera.

The numbers are the odds and ranges of what is drawn. `band` is the height of the page's usual type.
"""

from collections.abc import Callable
from random import Random
from typing import cast

import cv2
import numpy as np
from numpy.random import Generator

from warraq.lm_build.detector.examples import CROP, Crop, Example, Pixels, cropped
from warraq.lm_build.synth import grounds
from warraq.lm_build.synth.damage import Ink, clouds

_SHAPE = (CROP, CROP)
_INKS = ((0, 0, 0), (0, 0, 0), (20, 30, 130), (30, 60, 200), (190, 30, 40), (20, 120, 70), (0, 110, 150))


def on_any_ground(pixels: Pixels, band: float, prose: Callable[[], Ink], rng: Generator) -> Pixels:
    """None of this is text, a rule or a picture. `prose` draws the ink of another page."""
    kind = rng.random()
    if kind < 0.42:
        pattern = list(grounds.PATTERNS.values())[rng.integers(len(grounds.PATTERNS))]
        ground = as_seen(pattern, _SHAPE, band, rng)
    elif kind < 0.68:
        reverse = prose()
        reverse[: int(rng.integers(-CROP, CROP // 2).clip(0))] = 0
        return _dyed(pixels, grounds.show_through(reverse, band, rng), (0, 0, 0))
    elif kind < 0.87:
        top = int(rng.integers(CROP // 2))
        words = prose()[top : top + round(band * rng.uniform(1.3, 2.8))]
        ground = grounds.watermark(_SHAPE, words, rng.uniform(2.2, 8), rng)
    else:
        ground = grounds.signature(_SHAPE, band * rng.uniform(1, 2), rng)
    is_dark = pixels[::16, ::16].mean() < 100
    return (
        _dyed(pixels, ground, _INKS[rng.integers(len(_INKS))])
        if not is_dark
        else ~_dyed(~pixels, ground, (90,) * 3)
    )


def as_seen(
    pattern: Callable[[grounds.Shape, float, Generator], Ink],
    shape: tuple[int, int],
    band: float,
    rng: Generator,
) -> Ink:
    """The detector sees a page reduced, so a fine pattern reaches it as a tint or a moire."""
    if rng.random() < 0.4 or band > 24:
        return pattern(shape, band, rng)
    finer = rng.uniform(1.2, 2.2)
    large = pattern((round(shape[0] * finer), round(shape[1] * finer)), band * finer, rng)
    method = cv2.INTER_AREA if rng.random() < 0.4 else cv2.INTER_LINEAR
    return cast(Ink, cv2.resize(large, shape[::-1], interpolation=method))


def blank_leaf(rng: Generator) -> Crop:
    paper = np.full((*_SHAPE, 3), 255, np.uint8)
    return cropped(
        Example(_dyed(paper, grounds.endpaper(_SHAPE, 25, rng), _INKS[rng.integers(len(_INKS))])),
        1.0,
        Random(0),
    )


def soiled(pixels: Pixels, band: float, rng: Generator) -> Pixels:
    """Dust, specks and a crease."""
    if rng.random() < 0.3:
        dust = rng.random(_SHAPE, np.float32) < clouds(_SHAPE, 120, rng) * rng.uniform(0, 0.15)
        pixels[dust] //= int(rng.choice((2, 4)))
    for x, y in rng.integers(CROP, size=(round(rng.exponential(12)), 2)).tolist():
        cv2.circle(pixels, (x, y), round(band * rng.exponential(0.04)), (0, 0, 0), -1, cv2.LINE_AA)
    if rng.random() < 0.1:
        path = np.cumsum(rng.normal((0, 30), (5, 4), (12, 2)), axis=0) + np.array([rng.integers(CROP), -20])
        crease = np.zeros(_SHAPE, np.uint8)
        grounds.pen_stroke(crease, path, 1)
        pixels = _dyed(pixels, crease * np.float32(rng.uniform(0.1, 0.6) / 255), (0, 0, 0))
    return pixels


def curled(crop: Crop, band: float, rng: Generator) -> Crop:
    """Bent as a page is near its binding, or a receipt in the hand. The truth is bent with it."""
    across = np.linspace(0, 1, CROP, dtype=np.float32)[:: rng.choice((1, -1))]
    sag = np.clip((across - rng.uniform(0, 0.6)) * 2, 0, None) ** 2 * band * rng.normal(0, 0.7)
    down = (
        sag * np.linspace(rng.uniform(0.3, 1), rng.uniform(0.3, 1), CROP)[:, None]
        + clouds(_SHAPE, 170, rng) * band * 0.25
    )

    def bent(plane: np.ndarray, method: int) -> np.ndarray:
        side = len(plane)
        rows, columns = np.indices((side, side), np.float32)
        rows += cv2.resize(down.astype(np.float32), (side, side)) * (side / CROP)
        return cv2.remap(plane, columns, rows, method, borderMode=cv2.BORDER_REPLICATE)

    return Crop(
        bent(crop.pixels, cv2.INTER_LINEAR),
        np.stack([bent(plane, cv2.INTER_LINEAR) for plane in crop.fine]),
        np.stack([bent(plane, cv2.INTER_NEAREST) for plane in crop.coarse]),
    )


def on_a_desk(crop: Crop, rng: Generator) -> Crop:
    """With the sheet's edge in view, and wood, cloth or the scanner's lid beyond it."""
    turn = rng.integers(4) * np.pi / 2 + rng.normal(0, 0.08)
    rows, columns = np.indices(_SHAPE, np.float32) - CROP / 2
    beyond = rows * np.cos(turn) + columns * np.sin(turn) > CROP * rng.uniform(0, 0.45)
    coarse = clouds((CROP, round(CROP / rng.choice((1, 1, 8, 25)))), rng.uniform(1.5, 12), rng)
    grain = cv2.resize(coarse, _SHAPE)[..., None] * rng.uniform(0, 35)
    desk = np.clip(grain + rng.uniform(0, 190) * rng.uniform(0.6, 1, 3), 0, 255).astype(np.uint8)
    crop.pixels[beyond] = (desk if rng.random() < 0.5 else desk.transpose(1, 0, 2))[beyond]
    crop.fine[:4, beyond[::2, ::2]] = crop.coarse[:, beyond[::4, ::4]] = 0
    return crop


def photographed(pixels: Pixels, rng: Generator) -> Pixels:
    """Soft, unevenly lit or in a hand's shadow, faded, grainy and compressed."""
    soft = cv2.GaussianBlur(pixels, (0, 0), rng.uniform(0.2, 0.9))
    light = 1 - np.abs(clouds(_SHAPE, 250, rng)) * np.float32(rng.choice((0, 0.08, 0.2)))
    if rng.random() < 0.2:
        shadow = np.clip(clouds(_SHAPE, 300, rng) * np.float32(rng.choice((2, 6, 25))), 0, 1)
        light *= 1 - shadow * np.float32(rng.uniform(0.25, 0.65))
    paper = (rng.uniform(0.88, 1, 3) * rng.uniform(0.75, 1)).astype(np.float32)
    floor = int(rng.choice((0, 30, 60, 130)))
    grain = rng.standard_normal((*_SHAPE, 1), np.float32) * np.float32(rng.uniform(0, 5))
    image = np.clip((floor + soft * np.float32(1 - floor / 255)) * paper * light[..., None] + grain, 0, 255)
    if rng.random() < 0.5:
        return np.asarray(image, np.uint8)
    packed = cv2.imencode(
        ".jpg", image.astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(40, 90))]
    )[1]
    return np.asarray(cv2.imdecode(packed, cv2.IMREAD_COLOR), np.uint8)


def _dyed(pixels: Pixels, cover: Ink, dye: tuple[int, int, int]) -> Pixels:
    absorbed = 1 - np.array(dye, np.float32) / 255
    return cast(Pixels, (pixels * (1 - cover.clip(0, 1)[..., None] * absorbed)).astype(np.uint8))
