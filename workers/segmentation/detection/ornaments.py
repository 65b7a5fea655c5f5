"""Ornaments that run on from a line of text, as beside a running head or a page number."""

from dataclasses import replace

import numpy as np

from warraq.common.components import Components
from warraq.common.rect import Rect
from warraq.common.stages import Legibility
from warraq.workers.segmentation.detection.cleaning import Cut
from warraq.workers.segmentation.geometry import mapped

_LONGEST_WORD = 6.5
"""In band heights, in one piece of ink. Stretched and underlined words are longer, but they read."""
_LEGIBLE = 0.6


def without_ornaments(cut: Cut, legibility: Legibility) -> tuple[Cut, list[Rect]]:
    """The cut without long pieces that do not read, and where those lay in the view."""
    longest = _LONGEST_WORD * cut.type_height
    inked = np.flatnonzero(np.concatenate(([True], cut.image.min(axis=0) > 127, [True])))
    if np.diff(inked).max() < longest:
        return cut, []
    image, removed = cut.image.copy(), []
    for left, top, width, tall, _ in Components(image < 128).boxes():
        if width > longest and legibility(cut.image[:, left : left + width], cut.band) < _LEGIBLE:
            image[:, max(left - 1, 0) : left + width + 1] = 255
            removed.append(
                Rect.holding(mapped(cut.to_view, Rect(left, top, left + width, top + tall).corners))
            )
    return replace(cut, image=image, has_ink=bool(image.min() < 128)), removed
