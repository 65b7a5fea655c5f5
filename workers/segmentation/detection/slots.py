"""Word slots cut at the gaps of a line, before any reading."""

import cv2
import numpy as np

from warraq.common.geometry import Floats
from warraq.common.stages import Grey, Span

_LETTER_HEIGHT = 0.78
"""The type size, in which gaps are measured, as a share of the band."""


def gap_slots(images: list[Grey], bands: list[Span]) -> list[tuple[Span, ...]]:
    """Each line's slots, right to left. Spaces are told from the gaps inside words over the whole page."""
    sizes = [_LETTER_HEIGHT * (bottom - top) for top, bottom in bands]
    lines = [_gaps(image, size) for image, size in zip(images, sizes, strict=True)]
    length = sum(image.shape[1] / size for image, size in zip(images, sizes, strict=True))
    space = _least_space(np.concatenate([np.zeros(0), *(widths for _, widths in lines)]), length)
    slots = []
    for image, (middles, widths) in zip(images, lines, strict=True):
        cuts = [0, *np.unique(middles[widths > space].astype(int)).tolist(), image.shape[1]]
        slots.append(tuple(zip(cuts[-2::-1], cuts[:0:-1], strict=True)))
    return slots


def _gaps(image: Grey, size: float) -> tuple[Floats, Floats]:
    """The middles of the gaps, and their widths in type sizes.

    Tails sweep under the next word, so a gap is measured both over all rows and above the baseline alone.
    """
    mask = image < 160
    left, _, width, height, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8))[2][1:].T[..., None]
    baseline = int(np.convolve(mask.sum(axis=1), np.ones(3), "same").argmax())
    upper = np.flatnonzero(
        mask[max(baseline - round(0.6 * size), 0) : baseline + round(0.12 * size) + 1].any(axis=0)
    )
    at = np.flatnonzero(np.diff(upper) > 1)
    starts, stops = upper[at] + 1, upper[at + 1]
    own = (left < starts - 0.35 * size) & (left + width > stops) & (height > 0.4 * size)
    starts, stops = starts[~own.any(axis=0)], stops[~own.any(axis=0)]
    clear = np.concatenate(([0], np.cumsum(~mask.any(axis=0))))
    white = clear[stops] - clear[starts]
    return starts + np.where(white > 0, white, stops - starts) / 2, (
        0.6 * white + 0.4 * (stops - starts)
    ) / size


def _least_space(widths: Floats, length: float) -> float:
    """Otsu's split of the gaps' widths, among those that make words of a believable length."""
    widths = np.sort(np.minimum(widths, 0.8))[::-1]
    spaces = np.arange(1, len(widths))
    believable = (spaces > length / 5.5) & (spaces < length / 2.3)
    if len(widths) < 12 or not believable.any():
        return 0.3
    wide = widths.cumsum()[:-1]
    apart = wide / spaces - (widths.sum() - wide) / spaces[::-1]
    best = int((apart**2 * spaces * spaces[::-1] * believable).argmax())
    return min(float(widths[best] + widths[best + 1]) / 2, 0.7)
