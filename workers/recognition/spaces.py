"""Settle the network's doubtful spaces by the gaps in the ink, which it sees only a few letters at a time."""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from warraq.common.alphabet import CLOSING, LETTERS, OPENING
from warraq.common.arrays import median
from warraq.common.stages import Grey
from warraq.workers.recognition.strip import BAND_HEIGHT, FRAME_WIDTH

_INK = 60
_WIDE_GAP = BAND_HEIGHT
"""In the strip's pixels. In a wider gap the network sees neither side, and may write no space."""
_DOUBTFUL, _SURE = 0.01, 0.99
_FEWEST_SPACES = 2
_LIKE_A_SPACE, _UNLIKE_A_SPACE, _ODDS = 0.8, 0.55, 40.0
"""Shares of the line's usual space, and by how much they move a space's odds."""

Probabilities = npt.NDArray[np.float32]


def weigh_spaces(probabilities: Probabilities, classes: Sequence[str], strip: Grey) -> None:
    """Change the frames' probabilities in place, so that the best path and the lattice agree."""
    space, path = classes.index(" "), probabilities.argmax(axis=1)
    chances, glyphs = probabilities[:, space], np.flatnonzero((path > 0) & (path != space))
    inked = np.flatnonzero(strip.max(axis=0) > _INK)
    if len(glyphs) < 2 or len(inked) < 2:
        return
    widths, middles = np.diff(inked) - 1, (inked[1:] + inked[:-1]) / 2 / FRAME_WIDTH
    # For each two glyphs in a row: the likeliest space, and the widest gap, between them.
    likeliest = np.maximum.reduceat(chances, glyphs)[:-1]
    gaps, between = np.zeros(len(glyphs) + 1), np.searchsorted(glyphs + 0.5, middles)
    np.maximum.at(gaps, between, widths)
    gaps = gaps[1:-1]
    sure = gaps[likeliest > _SURE]
    usual = median(sure) if len(sure) >= _FEWEST_SPACES else 0.0
    for pair in np.flatnonzero((likeliest < _SURE) & ((likeliest > _DOUBTFUL) | (gaps > _WIDE_GAP))).tolist():
        first, last = glyphs[pair : pair + 2]
        before, after = classes[path[first]], classes[path[last]]
        if last - first < 2:
            continue
        frame = first + 1 + int(chances[first + 1 : last].argmax())
        if gaps[pair] > _WIDE_GAP and before not in OPENING and after not in CLOSING:
            probabilities[frame] = np.arange(len(classes)) == space
        elif usual and _may_be_measured(before, after):
            share = gaps[pair] / usual
            odds = _ODDS if share > _LIKE_A_SPACE else 1 / _ODDS if share < _UNLIKE_A_SPACE else 1.0
            probabilities[frame, space] *= odds
            probabilities[frame] /= probabilities[frame].sum()


def _may_be_measured(right: str, left: str) -> bool:
    """An Arabic word has gaps as wide as spaces, and so has a number at a narrow digit or a point."""
    if right in f"{LETTERS}٠١" or left in f"{LETTERS}٠١":
        return False
    return (right.isalnum() and left.isalnum()) or (right.isalpha() and left in ",.")
