"""From the scan's colours to dark ink on white paper: polarity, uneven light, contrast and show-through."""

import cv2
import numpy as np

from warraq.common.arrays import is_bilevel
from warraq.common.binarisation import binarise, otsu_level, to_grey
from warraq.common.options import Options
from warraq.common.stages import Grey
from warraq.workers.segmentation.ink import dilated, morphed

_FAINTEST_INK = 28
"""Marks that differ from the paper by fewer grey levels are grain or show-through."""


def dark_on_white(pixels: Grey, options: Options) -> Grey:
    grey = _without_colour(pixels, options)
    if options.uses("polarity") and _is_negative(grey):
        grey = ~grey
    if options.uses("lighting") and not is_bilevel(grey[::3]):
        grey = _stretch(_level_light(grey, options.uses("borders")))
    return grey


def ink_mask(grey: Grey, method: str) -> Grey:
    """255 at ink. Levelled paper needs no more than one threshold, which is what "auto" uses."""
    if method != "auto":
        return ~binarise(grey, method, max(31, min(grey.shape) // 25))
    level = min(otsu_level(np.ascontiguousarray(grey[::3])), 255 - _FAINTEST_INK)
    if np.median(grey[::16, ::16]) == 255:
        level = min(max(level, 140), 190)  # pictures and borders must not thin or fatten the type
    return np.asarray(cv2.threshold(grey, level, 255, cv2.THRESH_BINARY_INV)[1], np.uint8)


def _without_colour(pixels: Grey, options: Options) -> Grey:
    grey = to_grey(pixels)
    if pixels.ndim == 3 and options.binarisation == "kmeans":
        # Ink may differ from paper in hue alone, so the clusters are found before colour is lost.
        return grey // 2 + (binarise(pixels, "kmeans", 0) & 128)
    return grey


def _is_negative(grey: Grey) -> bool:
    """Ink is the thinner class: in most tiles that hold both, the mean lies nearer the paper."""
    step = max(1, max(grey.shape) // 600)
    small = grey[::step, ::step]
    side = min(24, *small.shape)
    rows, columns = small.shape[0] // side, small.shape[1] // side
    grid = small[: rows * side, : columns * side].reshape(rows, side, columns, side)
    tiles = grid.swapaxes(1, 2).reshape(rows * columns, -1)
    low, high, mean = tiles.min(axis=1).astype(float), tiles.max(axis=1).astype(float), tiles.mean(axis=1)
    marked = high - low > max(_FAINTEST_INK, 0.5 * (high - low).max())
    if not marked.any():
        return bool(mean.mean() < 64)
    return bool((mean < (low + high) / 2)[marked].mean() > 0.6)


def _level_light(grey: Grey, clear_desk: bool) -> Grey:
    """Divide by the paper's brightness, which is what is left when the strokes are closed over."""
    height, width = grey.shape
    step = max(2, max(height, width) // 300)
    small = np.asarray(cv2.blur(grey[:: step // 2, :: step // 2], (2, 2))[::2, ::2], np.uint8)
    paper = morphed(small, cv2.MORPH_CLOSE, 11, 11)
    desk = _desk(paper, small) if clear_desk else None
    # Wide dark areas are borders, pictures or reversed panels, not shade: they must stay dark.
    bright = float(np.percentile(paper, 90))
    dark = dilated((paper < 0.3 * bright).view(np.uint8), 21, 21) > 0
    if dark.any():
        around = dilated(paper, 31, 31)
        paper[dark] = np.where(around < 0.45 * bright, bright, around)[dark]
    light = cv2.resize(cv2.blur(paper, (3, 3)), (width, height), interpolation=cv2.INTER_LINEAR)
    levelled = np.asarray(cv2.divide(grey, cv2.max(light, np.array(1.0)), scale=255), np.uint8)
    if desk is not None:
        levelled[cv2.resize(desk, (width, height), interpolation=cv2.INTER_NEAREST) > 0] = 255
    return levelled


def _desk(paper: Grey, small: Grey) -> Grey | None:
    """What a photographed page lies on: a darker surround without print, beyond a sharp edge all round."""
    even = morphed(paper, cv2.MORPH_ERODE, 3, 3) > 0.85 * dilated(paper, 3, 3)
    _, labels, sizes, _ = cv2.connectedComponentsWithStats(even.view(np.uint8), connectivity=4)
    rim = np.concatenate((labels[0], labels[-1], labels[:, 0], labels[:, -1]))
    at_rim = np.bincount(rim, minlength=len(sizes)) / len(rim)
    pages = (sizes[:, cv2.CC_STAT_AREA] > 0.15 * paper.size) & (at_rim < 0.1)
    pages[0] = False
    if not pages.any():
        return None
    page = np.zeros_like(paper)
    cv2.fillConvexPoly(
        page, cv2.convexHull(np.argwhere(pages[np.asarray(labels, np.intp)])[:, ::-1].astype(np.int32)), 1
    )
    inner, outer = page > morphed(page, cv2.MORPH_ERODE, 7, 7), dilated(page, 11, 11) > dilated(page, 3, 3)
    if not outer.any() or np.median(paper[outer]) > 0.75 * np.median(paper[inner]):
        return None
    printed = (small < 0.4 * paper)[page == 0].mean() > 0.01
    return None if printed else np.uint8(1) - page


def _stretch(grey: Grey) -> Grey:
    """Take the ink to black, and the paper with its grain and show-through to white."""
    sample = np.ascontiguousarray(grey[::3, ::3])
    level = otsu_level(sample)
    ink, paper = sample[sample <= level], sample[sample > level]
    if not ink.size or not paper.size or paper.mean() - ink.mean() < _FAINTEST_INK:
        usual = float(np.median(sample))
        black = usual - 5 * _FAINTEST_INK
    else:
        black, usual = float(np.percentile(ink, 10)), float(np.median(paper))
    # Only the lightest greys are pushed further, so that strokes keep their weight.
    table = np.interp((np.arange(256) - black) / max(usual - black, 1), (0, 0.7, 0.85), (0, 0.7 * 255, 255))
    return np.asarray(cv2.LUT(grey, table.round().astype(np.uint8)), np.uint8)
