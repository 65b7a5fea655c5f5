"""A line as dark ink on white, by its own ink and ground, whatever their colours."""

import cv2
import numpy as np

from warraq.common.arrays import is_bilevel, median
from warraq.common.binarisation import to_grey
from warraq.common.options import Options
from warraq.common.stages import Grey
from warraq.workers.segmentation.geometry import Flags, Floats, Pixels, morphed

# Lengths are in band heights, and contrasts in grey levels.
_THICKEST_STROKE = 0.95
"""A square bullet is solid for nearly the whole band."""
_FAINTEST_INK = 26
"""Fainter marks are grain or show-through."""
_HUE_ALONE = 30
"""Ink of less contrast than this is told from its ground by colour."""
_NARROWEST_WORD = 0.9
_PALER = 0.7
"""A word of less than this share of its line's contrast is in another colour, and gets its own."""
_PALEST, _PALEST_GREY = 0.1, 0.3
_TONES = np.interp(np.arange(256), (0, 38, 77, 255), (255, 255, 178, 0)).round().astype(np.uint8)
"""From ink to grey. Only grain and show-through are whitened, so that strokes keep their weight."""
_STAMP_TONES = np.interp(np.arange(256), (0, 110, 255), (255, 255, 0)).round().astype(np.uint8)
_DARK_ENOUGH = 0.6
_SMALLEST_PLATE, _PLATE_STROKE, _PLATE_RIM = (0.95, 1.2), 0.25, 0.08
_RECTANGULAR, _LEAST_LETTERS = 0.9, 0.04
"""The shares of a plate's box that it fills, and that its letters do."""
_OUTLINE_CONTRAST, _THICKEST_OUTLINE = 50, 0.14
_LEAST_OUTLINE, _HUGGING = 0.05, 0.85
"""An outline covers the first share of the band, and the second share of it lies along the ink."""


def dark_on_white(
    pixels: Pixels, light: Flags, height: float, is_stamped: bool, from_bilevel: bool, options: Options
) -> Grey:
    """`light` says at which columns the ink is lighter than the ground."""
    grey = to_grey(pixels)
    if light.any():
        grey = grey ^ (light.view(np.uint8) * np.uint8(255))
    if not options.uses("lighting") or (pixels.ndim == 2 and is_bilevel(grey[::2]) and not light.any()):
        return grey
    if from_bilevel and not light.any():  # Its only greys come from levelling it.
        return np.asarray(cv2.LUT(grey, _TONES[::-1].copy()), np.uint8)
    ink, peaks = _ink(_without_outline(_with_labels_reversed(grey, height), height), height)
    if pixels.ndim == 3 and is_stamped and not light.any():
        # A stamp is light in the channel of its own colour, where black print stays dark.
        under, own = _ink(pixels.max(axis=2), height)
        if (level := _level(own)) > _DARK_ENOUGH * _level(peaks):
            return np.asarray(cv2.LUT(cv2.convertScaleAbs(under, alpha=255 / level), _STAMP_TONES), np.uint8)
    if pixels.ndim == 3 and _level(peaks) <= _HUE_ALONE:
        ink, peaks = _ink(_by_hue(pixels, height), height)
    level = _level(peaks)
    if level < _FAINTEST_INK:
        return np.full_like(grey, 255)
    words = morphed(peaks[None], cv2.MORPH_CLOSE, 1, _NARROWEST_WORD * height)[0]
    # In grey, pale marks between words are more often show-through than print.
    palest = max((_PALEST if pixels.ndim == 3 else _PALEST_GREY) * level, _FAINTEST_INK)
    if (is_paler := (words < _PALER * level) & (words > palest)).any():
        gain = (255 / np.where(is_paler, words, level)).astype(np.float32)
        return np.asarray(cv2.LUT(cv2.convertScaleAbs(ink * gain), _TONES), np.uint8)
    return np.asarray(cv2.LUT(cv2.convertScaleAbs(ink, alpha=255 / level), _TONES), np.uint8)


def _with_labels_reversed(grey: Grey, height: float) -> Grey:
    """A light word on a plate of its own, as tags and buttons have, within a dark line."""
    ground = int(median(grey[::3, ::3]))
    darker = (grey < ground - _FAINTEST_INK).view(np.uint8)
    solid = morphed(darker, cv2.MORPH_CLOSE, _PLATE_STROKE * height, _PLATE_STROKE * height)
    plates = morphed(solid, cv2.MORPH_OPEN, *(side * height for side in _SMALLEST_PLATE))
    if not plates.any():
        return grey
    grey, rim = grey.copy(), round(_PLATE_RIM * height)
    for left, top, width, tall, area in cv2.connectedComponentsWithStats(plates)[2].tolist()[1:]:
        window = np.s_[top + rim : top + tall - rim, left + rim : left + width - rim]
        lighter = grey[window] - np.median(grey[window])
        is_on_line = (
            0 < top < len(grey) / 2 - height / 3 and len(grey) > top + tall > len(grey) / 2 + height / 3
        )
        is_plain = (
            area > _RECTANGULAR * width * tall and (lighter < -_FAINTEST_INK).mean() < _LEAST_LETTERS / 4
        )
        if is_on_line and is_plain and (lighter > _FAINTEST_INK).mean() > _LEAST_LETTERS:
            grey[:, max(left - rim, 0) : left + width + rim] = ground
            grey[window] = ground * (1 - (lighter / lighter.max()).clip(0))
    return grey


def _without_outline(grey: Grey, height: float) -> Grey:
    """Between the letters' outlines, the ground itself would pass for ink."""
    ground = int(median(grey[::3, ::3]))
    if ground < 255 - _OUTLINE_CONTRAST:
        band = grey[_band(grey, height)]
        lighter, reach = band > ground + _OUTLINE_CONTRAST, _THICKEST_OUTLINE * height * 2
        if lighter.mean() > _LEAST_OUTLINE:
            near_ink = morphed(band, cv2.MORPH_ERODE, reach, reach) < ground - _OUTLINE_CONTRAST
            if near_ink[lighter].mean() > _HUGGING:
                is_fill = _is_fill(lighter, band, ground)
                return (
                    _filling(255 - grey, 255 - ground, height) if is_fill else _filling(grey, ground, height)
                )
    return grey


def _filling(grey: Grey, ground: int, height: float) -> Grey:
    """Dark letters with the edges that shade into their light outline, or the strokes would be too thin."""
    band = grey[_band(grey, height)]
    paper = np.uint8(median(band[band > ground + _OUTLINE_CONTRAST]))
    letters = morphed(grey, cv2.MORPH_ERODE, 3, 3) < ground - _OUTLINE_CONTRAST
    return np.where(letters, np.minimum(grey, paper), paper)


def _is_fill(lighter: Flags, band: Grey, ground: int) -> bool:
    """Whether the light strokes are the letters, and the dark ones their outline: those meet the ground."""
    bare = morphed(
        (cv2.absdiff(band, np.array(float(ground))) < _FAINTEST_INK).view(np.uint8), cv2.MORPH_OPEN, 3, 3
    )
    shore = morphed(bare, cv2.MORPH_DILATE, 5, 5).view(bool)
    return bool(2 * (shore & lighter).sum() < (shore & (band < ground - _OUTLINE_CONTRAST)).sum())


def _ink(grey: Grey, height: float) -> tuple[Grey, Grey]:
    """How much darker each pixel is than the ground that closes over it, and each column's darkest."""
    ink = morphed(grey, cv2.MORPH_BLACKHAT, _THICKEST_STROKE * height, _THICKEST_STROKE * height)
    return ink, ink[_band(ink, height)].max(axis=0)


def _level(peaks: Grey) -> float:
    """The contrast of the line's solid strokes."""
    inked = np.sort(peaks[peaks >= peaks.max() / 3])
    return max(float(inked[len(inked) * 4 // 5]), 1.0)


def _by_hue(pixels: Pixels, height: float) -> Grey:
    """The colours along the axis from the usual one to those furthest from it."""
    colours = pixels[_band(pixels, height)].reshape(-1, 3).astype(np.float32)
    away: Floats = colours - (ground := np.median(colours, axis=0))
    distances = np.abs(away).sum(axis=1)
    axis = away[distances >= np.quantile(distances, 0.93)].mean(axis=0)
    along = (pixels - ground) @ (axis / (np.linalg.norm(axis) + 1))
    return np.asarray(np.clip(230 - along, 0, 255), np.uint8)


def _band(image: Pixels, height: float) -> slice:
    return slice(len(image) // 2 - round(0.4 * height), len(image) // 2 + round(0.4 * height) + 1)
