"""Comparing two images of a word by the moments of their segments (Gaddour and others)."""

from dataclasses import dataclass

import cv2
import numpy as np

from warraq.common.stages import Grey
from warraq.workers.voting.learned.network import Floats

_HEIGHT = 48
_MOST_SEGMENTS = 40
# Each moment is a polynomial of this degree; its root puts all seven on one scale.
_DEGREES = np.array([1, 2, 2, 2, 4, 3, 4])
_MERGES = ((1, 1), (1, 2), (2, 1))
_UNMATCHED = 0.6


@dataclass(frozen=True)
class Shape:
    alone: Floats
    """Hu's seven moments of each segment, from left to right."""
    paired: Floats
    """Those of each segment together with the next, since two images are seldom cut alike."""
    aspect: float


def ink_of(image: Grey) -> Grey | None:
    """A dark-on-white word as 0 and 255, ink high, cropped to its ink; None if it has none."""
    if not image.size or int(image.max()) - int(image.min()) < 32:
        return None
    _, ink = cv2.threshold(np.ascontiguousarray(image), 0, 255, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    left, top, width, height = cv2.boundingRect(ink)
    return np.asarray(ink[top : top + height, left : left + width], np.uint8)


def shape_of(ink: Grey) -> Shape:
    aspect = ink.shape[1] / ink.shape[0]
    scaled = cv2.resize(ink, (max(1, round(_HEIGHT * aspect)), _HEIGHT), interpolation=cv2.INTER_AREA)
    cuts = segment_edges(np.asarray(scaled, np.uint8))[: _MOST_SEGMENTS + 1]

    def moments(span: int) -> Floats:
        pieces = (scaled[:, start:end] for start, end in zip(cuts, cuts[span:], strict=False))
        hu = np.array([cv2.HuMoments(cv2.moments(piece / np.float32(255))).ravel() for piece in pieces])
        hu = hu.reshape(-1, 7)
        return np.asarray(np.sign(hu) * np.abs(hu) ** (1 / _DEGREES), np.float32)

    return Shape(moments(1), moments(2), aspect)


def segment_edges(ink: Grey) -> list[int]:
    """Columns in the middle of each join or gap: where the vertical projection is one stroke or less."""
    projection = ink.sum(axis=0) / 255
    stroke = np.percentile(projection[projection > 0], 25) if projection.any() else 0
    thin = np.concatenate([[False], projection <= 1.3 * stroke, [False]])
    starts, ends = np.flatnonzero(np.diff(thin)).reshape(-1, 2).T
    inner = (starts > 0) & (ends < len(projection))
    return [0, *((starts + ends) // 2)[inner].tolist(), len(projection)]


def distance(scanned: Shape, drawn: Shape) -> float:
    """The mean Canberra distance over the best pairing of segments, plus the difference in proportions."""
    costs = {
        (a, b): _canberra((scanned.alone, scanned.paired)[a - 1], (drawn.alone, drawn.paired)[b - 1]).tolist()
        for a, b in _MERGES
    }
    rows, columns = len(scanned.alone), len(drawn.alone)
    best = [[_UNMATCHED * (i + j) for j in range(columns + 1)] for i in range(rows + 1)]
    for i in range(1, rows + 1):
        for j in range(1, columns + 1):
            best[i][j] = min(
                min(best[i - 1][j], best[i][j - 1]) + _UNMATCHED,
                *(
                    best[i - a][j - b] + (a + b) * costs[a, b][i - a][j - b]
                    for a, b in _MERGES
                    if a <= i and b <= j
                ),
            )
    return best[rows][columns] / (rows + columns) + 0.3 * abs(float(np.log(scanned.aspect / drawn.aspect)))


def _canberra(one: Floats, other: Floats) -> Floats:
    a, b = one[:, None], other[None]
    return np.asarray((np.abs(a - b) / (np.abs(a) + np.abs(b) + 1e-9)).mean(axis=-1), np.float32)
