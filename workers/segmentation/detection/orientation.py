"""Which way the lines run, from their spines, and which way up they are, by asking the reader."""

from collections.abc import Sequence

import numpy as np

from warraq.common.geometry import weighted_quantile
from warraq.common.stages import Legibility
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.text_line import TextLine

_SHORTEST_SLOPE = 5
"""In band heights: shorter lines say little about the skew."""
_SHORTEST_TO_TURN = 3.5
_SAMPLE = 9
"""In band heights: a few words are enough to ask about."""
_FIRST_ASKED, _MOST_ASKED = 2, 8
_SURE = 0.8
_CLEARLY_BETTER = 0.15
"""Most pages come upright, so the other way must read better by this much."""


def is_sideways(lines: Sequence[TextLine]) -> bool:
    long = [line for line in lines if not line.is_short]
    return sum(line.length / line.height * (1 if line.sideways else -1) for line in long) > 0


def skew_of(lines: Sequence[TextLine], rotation: int) -> float:
    """Degrees by which the lines fall to the right, once the page is turned."""
    long = [
        line
        for line in lines
        if line.sideways == bool(rotation) and line.length > _SHORTEST_SLOPE * line.height
    ]
    if not long:
        return 0.0
    angles = [np.degrees(np.arctan2(line.along[1], line.along[0])) - rotation for line in long]
    return round(weighted_quantile(angles, [line.length**2 for line in long], 0.5), 2)


def is_upside_down(lines: Sequence[TextLine], cutter: Cutter, legibility: Legibility) -> bool:
    """A few lines are read both ways up. A page that reads well is asked about only twice."""
    longest = sorted(
        (line for line in lines if not line.sideways), key=lambda line: -line.length / line.height
    )
    # A lone word reads as something either way up.
    if sum(line.length / line.height for line in longest) <= _SHORTEST_TO_TURN:
        return False
    longest = longest[: max(_MOST_ASKED, len(longest) // 2)]
    upright, turned = [], []
    for line in longest[:: max(1, len(longest) // _MOST_ASKED)][:_MOST_ASKED]:
        cut, reach = cutter.cut(line), _SAMPLE * line.height / line.length / 2
        middle = cut.image.shape[1] // 2
        sample = cut.image[:, max(0, round(middle * (1 - 2 * reach))) : round(middle * (1 + 2 * reach)) + 1]
        upright.append(legibility(sample, cut.band))
        if min(upright) > _SURE and len(upright) == _FIRST_ASKED:
            return False
        rows = len(sample) - cut.band[1], len(sample) - cut.band[0]
        turned.append(
            legibility(np.ascontiguousarray(sample[::-1, ::-1]), rows) if upright[-1] <= _SURE else 0.0
        )
    return bool(np.mean(turned) > np.mean(upright) + _CLEARLY_BETTER)


def the_right_way_up(line: TextLine, cutter: Cutter, legibility: Legibility) -> TextLine:
    """A sideways line may run up or down the page."""
    return max(
        (line, line.reversed()), key=lambda way: legibility(cutter.cut(way).image, cutter.cut(way).band)
    )
