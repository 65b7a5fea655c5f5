"""The ends of another page's lines, which a scan of a book often takes in."""

from warraq.common.geometry import apart
from warraq.common.rect import Rect
from warraq.workers.segmentation.detection.text_line import TextLine, usual_height
from warraq.workers.segmentation.preparation import PageView

_WIDEST_FACING_PAGE = 0.15
"""Of the scan's width."""
_CUT_OFF_SHARE = 0.4


def without_facing_page(view: PageView, lines: list[TextLine]) -> list[TextLine]:
    """Drop the ends of another page's lines: a narrow column that the scan's edge cuts through."""
    columns = apart(lines, lambda line: (line.box.left, line.box.right))
    for column in (columns[0], columns[-1]) if len(columns) > 1 else ():
        if Rect.around(line.box for line in column).width >= _WIDEST_FACING_PAGE * view.width:
            continue
        reach = usual_height(column) / 4
        cut_off = sum(view.is_cut_off(line.box.grown(reach)) for line in column)
        if cut_off > max(2, _CUT_OFF_SHARE * len(column)):
            lines = [line for line in lines if line not in column]
    return lines
