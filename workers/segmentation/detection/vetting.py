"""Which of the detector's lines are text. Where it is unsure, the line reader is a second witness."""

from typing import NamedTuple

from warraq.common.stages import SURELY_TEXT, Legibility
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.shapes import Shapes
from warraq.workers.segmentation.detection.text_line import TextLine

_LEAST_ODDS = 4.0
"""That a line is text: the detector's odds times the reader's."""
_SAME_ROW, _SAME_INK = 0.25, 0.9
"""In band heights, and as a share of the shorter line."""


class Vetted(NamedTuple):
    lines: list[TextLine]
    illegible: list[TextLine]
    """What looks like text and does not read."""
    doubtful: list[TextLine]
    """Marks that neither network is sure of. In a table's cell they are text all the same."""


def vetted(shapes: Shapes, cutter: Cutter, legibility: Legibility) -> Vetted:
    found = Vetted([], [], [])
    for line in shapes.lines:
        looks_like_text = line.confidence > SURELY_TEXT and not line.is_short
        in_picture = any(picture.holds(line.box) for picture in shapes.pictures)
        if (looks_like_text and not in_picture) or _reads_well_enough(line, cutter, legibility):
            found.lines.append(cutter.trimmed(line))
        elif looks_like_text:
            found.illegible.append(line)
        elif not in_picture:
            found.doubtful.append(cutter.trimmed(line))
    return found._replace(lines=without_repeats(found.lines))


def without_repeats(lines: list[TextLine]) -> list[TextLine]:
    """Two pieces of one spine can each take in the same ink, and a digit would then be read twice."""
    repeats: set[TextLine] = set()
    for line in (line for line in lines if line.is_short and not line.sideways):
        box = line.box
        if any(
            abs(other.box.y - box.y) < _SAME_ROW * line.height
            and other.box.shared_width(box) > _SAME_INK * box.width
            and other.length >= line.length
            and not (other is line or other.sideways or other in repeats)
            for other in lines
        ):
            repeats.add(line)
    return [line for line in lines if line not in repeats]


def _reads_well_enough(line: TextLine, cutter: Cutter, legibility: Legibility) -> bool:
    cut = cutter.cut(line)
    reads = legibility(cut.image, cut.band)
    return line.confidence * reads > _LEAST_ODDS * (1 - line.confidence) * (1 - reads)
