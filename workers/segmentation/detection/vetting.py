"""Tell text from what only looks like it: scraps of pictures, stains and the facing page."""

from collections.abc import Sequence

from warraq.common.stages import Legibility
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.text_line import TextLine, usual_height
from warraq.workers.segmentation.geometry import Rect, apart
from warraq.workers.segmentation.preparation import PageView

_SURE = 0.85
"""The detector's confidence in a line that is taken on trust."""
_LONG = 4
"""In band heights."""
# How well the rest must read: the less a thing looks like text, the better.
_LEGIBLE_LINE, _LEGIBLE_WORD, _LEGIBLE_SCRAP, _LEGIBLE_IN_PICTURE = 0.3, 0.45, 0.85, 0.75
_FEW_LINES = 8
"""An image with no more may be a close crop, whose text touches its edges."""
_WIDEST_FACING_PAGE = 0.15
"""Of the scan's width."""
_CUT_OFF_SHARE = 0.4


def vetted(
    view: PageView,
    lines: Sequence[TextLine],
    pictures: Sequence[Rect],
    cutter: Cutter,
    legibility: Legibility,
) -> tuple[list[TextLine], list[TextLine], list[TextLine]]:
    """The lines to read, those that look like text and do not read, and short ones that are in doubt."""
    kept, illegible, doubtful = [], [], []
    for line in lines:
        is_sure, is_long = line.confidence > _SURE, line.length > _LONG * line.height
        in_picture = any(picture.holds(line.box) for picture in pictures)
        cut = cutter.cut(line)
        # A sliver of the next page or article, which the scan's edge has left.
        is_cut_off = len(lines) > _FEW_LINES and view.is_cut_off(
            Rect.holding(line.spine).grown(line.height / 4)
        )
        if is_cut_off and (line.sideways or line.is_short):
            kept += [line] * (legibility(cut.image, cut.band) > _LEGIBLE_SCRAP and is_sure)
            continue
        if is_sure and is_long and not in_picture and cut.has_ink:
            kept.append(line)
            continue
        least = (
            _LEGIBLE_LINE if is_long else _LEGIBLE_WORD if is_sure or not line.is_short else _LEGIBLE_SCRAP
        )
        if in_picture and not (is_sure and is_long):
            least = max(least, _LEGIBLE_IN_PICTURE)
        if cut.has_ink and legibility(cut.image, cut.band) >= least:
            kept.append(line)
        elif is_sure and not line.is_short:
            illegible.append(line)
        elif cut.has_ink and not in_picture:
            doubtful.append(line)
    return kept, illegible, doubtful


def without_facing_page(view: PageView, lines: list[TextLine]) -> list[TextLine]:
    """Drop the ends of another page's lines: a narrow column that the scan's edge cuts through."""
    columns = apart(lines, lambda line: (line.box.left, line.box.right))
    for column in (columns[0], columns[-1]) if len(columns) > 1 else ():
        cut_off = sum(view.is_cut_off(line.box.grown(usual_height(column) / 4)) for line in column)
        is_narrow = Rect.around(line.box for line in column).width < _WIDEST_FACING_PAGE * view.width
        if is_narrow and cut_off > max(2, _CUT_OFF_SHARE * len(column)):
            lines = [line for line in lines if line not in column]
    return lines
