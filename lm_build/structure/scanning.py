"""What a scanner or a camera makes of a drawn page. The numbers are the odds and ranges of what is drawn."""

import cv2
import numpy as np
from numpy.random import Generator

from warraq.common.geometry import Floats, Pixels, placing
from warraq.lm_build.structure.pages.house_style import ALEF
from warraq.lm_build.synth import damage, grounds

_BAND = 1.4 * ALEF


def scanned(pixels: Pixels, rng: Generator) -> tuple[Pixels, Floats]:
    """The scan, and the map that takes the page's points to it. Whatever it adds is noise to the model."""
    if pixels.min() > 250:
        cover = grounds.endpaper(pixels.shape[:2], _BAND, rng)
        return np.asarray(255 * (1 - cover), np.uint8), np.eye(3)
    if rng.random() < 0.3:
        return pixels, np.eye(3)
    is_grey = rng.random() < 0.7
    page = np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY) if is_grey else pixels, np.uint8)
    page = _overprinted(page, rng) if rng.random() < 0.45 else page
    page, to_scan = _beside_another(page, rng) if rng.random() < 0.12 else (page, np.eye(3))
    if rng.random() < 0.7:
        page, turn = _askew(page, rng)
        to_scan = turn @ to_scan
    page = np.asarray(cv2.GaussianBlur(page, (0, 0), rng.uniform(0.3, 0.9)), np.uint8)
    if is_grey and rng.random() < 0.3:
        grain = damage.clouds(page.shape, 1.5, rng) * rng.uniform(0, 22)
        return np.where(page + grain < rng.uniform(135, 200), 0, 255).astype(np.uint8), to_scan
    light = 1 - np.abs(damage.clouds(page.shape, 700, rng)) * np.float32(rng.choice((0, 0.05, 0.15)))
    floor = np.float32(rng.uniform(0, 60))
    lit = floor + np.atleast_3d(page) * light[..., None] * np.float32(rng.uniform(0.8, 1) - floor / 255)
    packed = cv2.imencode(
        ".jpg", lit.astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(35, 90))]
    )[1]
    return np.asarray(cv2.imdecode(packed, cv2.IMREAD_UNCHANGED), np.uint8), to_scan


def _overprinted(page: Pixels, rng: Generator) -> Pixels:
    ink, kind = damage.ink_of(255 - np.atleast_3d(page)[..., 0]), rng.random()
    top = int(rng.integers(len(ink)))
    words = ink[max(top - 40, 0) : top + 1]
    if kind < 0.25:
        cover = grounds.show_through(ink, _BAND, rng)
    elif kind < 0.37:
        cover = grounds.watermark(ink.shape, words, rng.uniform(3, 8), rng)
    elif kind < 0.55:
        cover = grounds.signature(ink.shape, _BAND, rng)
    elif kind < 0.65:
        cover = grounds.stamp_rim(ink.shape, words, _BAND, rng)
    else:
        cover = _blots(ink.shape, rng)
    return np.asarray(np.atleast_3d(page) * (1 - cover.clip(0, 1)[..., None]), np.uint8).reshape(page.shape)


def _blots(shape: tuple[int, ...], rng: Generator) -> damage.Ink:
    """Specks, stains, punch holes, and the ragged edge of the sheet."""
    cover = np.zeros(shape, np.float32)
    for x, y in rng.random((int(rng.exponential(25)), 2)) * shape[::-1]:
        sides = rng.exponential(2.5, 2).astype(int) + 1
        cv2.ellipse(
            cover, (int(x), int(y)), sides.tolist(), rng.uniform(0, 180), 0, 360, rng.uniform(0.4, 1), -1
        )
    for side in (cover, cover[::-1], cover.T, cover.T[::-1]):
        if rng.random() < 0.3:
            edge = side[: rng.integers(4, 22)]
            edge[damage.clouds(edge.shape, rng.uniform(2, 9), rng) > rng.uniform(-0.5, 1.2)] = 1
    return cover


def _beside_another(page: Pixels, rng: Generator) -> tuple[Pixels, Floats]:
    """With the cut-off ends of the facing page's lines, or a slice of the next article, at one edge."""
    is_level, is_first, wide = (
        rng.random() < 0.3,
        rng.random() < 0.5,
        int(rng.integers(8, 14 if rng.random() < 0.5 else 60)),
    )
    own = page.swapaxes(0, 1) if not is_level else page
    start = int(rng.uniform(0.3, 0.6) * len(own))
    sliver = np.roll(
        own[start : start + (min(wide, 12) if is_level else wide)], int(rng.integers(300)), axis=1
    )
    whole = np.concatenate([sliver, own] if is_first else [own, sliver])
    shift = len(sliver) * is_first
    return np.ascontiguousarray(whole if is_level else whole.swapaxes(0, 1)), placing(
        *((0, shift) if is_level else (shift, 0))
    )


def _askew(page: Pixels, rng: Generator) -> tuple[Pixels, Floats]:
    """Turned a little, and at times with the perspective of a photograph that shows no edge of the sheet."""
    height, width = page.shape[:2]
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    turn = cv2.getRotationMatrix2D((0, 0), rng.normal(0, 1.2), rng.uniform(0.8, 1.15))
    moved = corners @ turn[:, :2].T + rng.normal(
        0, rng.choice((0, 0, 0.004, 0.015)) * min(width, height), (4, 2)
    )
    moved = (moved - moved.min(axis=0)).astype(np.float32)
    matrix = np.asarray(cv2.getPerspectiveTransform(corners, moved), float)
    size = moved.max(axis=0).astype(int).tolist()
    return np.asarray(cv2.warpPerspective(page, matrix, size, borderValue=(255, 255, 255)), np.uint8), matrix
