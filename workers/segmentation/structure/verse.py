"""Tell the halves of verses from two columns of prose. Lengths are in band heights."""

from collections.abc import Sequence

import cv2
import numpy as np

from warraq.workers.segmentation.detection.cut import Cut
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.text_line import TextLine
from warraq.workers.segmentation.geometry import Floats

_WIDEST_HALF = 22
_UNEVEN_SIDES, _EVEN = 1.4, 0.7
_SHORTEST_HALF = 0.45
"""Of the longest. In a few rows, last letters may look alike by chance."""
_OUT_OF_LEVEL = 0.25
_LONGEST_QUOTATION = 12
"""Rows. A longer run of verse must show itself by its rhyme."""
_FEWEST_RHYMES = 3
_RHYME, _BEYOND_CHANCE = 0.7, 0.15
"""Correlations between the pictures of last letters."""
_LAST_LETTER = (0.55, 1.4)
_THUMBNAIL = (6, 14)


def is_verse(halves: Sequence[tuple[TextLine, TextLine]], is_set_off: bool, cutter: Cutter) -> bool:
    """Each row has its right half first. Set off, as by prose around it, verse needs no rhyme."""
    size = float(np.median([right.height for right, _ in halves]))
    lengths = np.array([(right.length, left.length) for right, left in halves]) / size
    sides = np.quantile(lengths, 0.75, axis=0)
    out_of_level = np.median([abs(right.spine[0, 1] - left.spine[-1, 1]) for right, left in halves]) / size
    if sides.max() > min(_WIDEST_HALF, _UNEVEN_SIDES * sides.min()) or out_of_level > _OUT_OF_LEVEL:
        return False
    # Columns of prose have short lines where paragraphs end.
    is_even = lengths.min() > _EVEN * lengths.max()
    if len(halves) <= _LONGEST_QUOTATION and lengths.min() < _SHORTEST_HALF * lengths.max():
        return False
    return bool(is_even and is_set_off and len(halves) <= _LONGEST_QUOTATION) or _rhymes(halves, cutter)


def _rhymes(halves: Sequence[tuple[TextLine, TextLine]], cutter: Cutter) -> bool:
    """Whether the left halves all end in one letter, or each in that of its right half."""
    if len(halves) < _FEWEST_RHYMES:
        return False
    right, left = (np.array([_ending(cutter.cut(row[side])) for row in halves]) for side in (0, 1))
    chance = np.median((right[1:] * right[:-1]).sum(axis=1))
    rhyme = max(np.median((left[1:] * left[:-1]).sum(axis=1)), np.median((left * right).sum(axis=1)))
    return bool(rhyme > _RHYME and rhyme - chance > _BEYOND_CHANCE * (1 + 4 / len(halves)))


def _ending(cut: Cut) -> Floats:
    """A small, blurred picture of the last letter, scaled so that dot products are correlations."""
    width, height = (max(1, round(side * cut.type_height)) for side in _LAST_LETTER)
    boxes = cv2.connectedComponentsWithStats(cut.ink)[2][1:]
    letters = boxes[boxes[:, cv2.CC_STAT_WIDTH] + boxes[:, cv2.CC_STAT_HEIGHT] > 0.7 * cut.type_height]
    left = float(letters[:, cv2.CC_STAT_LEFT].min()) if len(letters) else 0.0
    patch = cv2.getRectSubPix(cut.ink * 255, (width, height), (left + width / 2, cut.baseline - 0.1 * height))
    small = cv2.GaussianBlur(cv2.resize(patch, _THUMBNAIL, interpolation=cv2.INTER_AREA), (3, 3), 0)
    centred = small.ravel() - small.mean()
    return np.asarray(centred / (np.linalg.norm(centred) + 1e-9), float)
