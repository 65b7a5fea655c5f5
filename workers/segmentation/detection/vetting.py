"""Tell text from what only looks like it: scraps of pictures, stains and the facing page."""

from typing import Literal

from warraq.common.rect import Rect
from warraq.common.stages import Legibility
from warraq.workers.segmentation.detection.cut import Cut
from warraq.workers.segmentation.detection.cutting import Cutter
from warraq.workers.segmentation.detection.shapes import Shapes
from warraq.workers.segmentation.detection.text_line import TextLine, usual_height
from warraq.workers.segmentation.geometry import apart
from warraq.workers.segmentation.preparation import PageView

_SURE = 0.85
"""The detector's confidence in a line that is taken on trust."""
_LIKELY = 0.78
"""And in one whose loss is reported."""
_LONG = 4
"""In band heights."""
# How well the rest must read: the less a thing looks like text, the better.
_LEGIBLE_LINE, _LEGIBLE_WORD, _LEGIBLE_SCRAP, _LEGIBLE_IN_PICTURE = 0.3, 0.35, 0.85, 0.75
_LEGIBLE_FAINT, _LEGIBLE_NUMBER, _LEGIBLE_PAGE = 0.55, 0.45, 0.45
_CLEAN_PAGE = 0.75
_SURE_SHARE = 0.1
_ASLANT = 0.06
_FEW_LINES = 8
"""An image with no more may be a close crop, whose text touches its edges."""
_WIDEST_FACING_PAGE = 0.15
"""Of the scan's width."""
_CUT_OFF_SHARE = 0.4
_SAME_ROW, _SAME_INK = 0.25, 0.9
"""In band heights, and as a share of the shorter line."""


def vetted(
    view: PageView, shapes: Shapes, cutter: Cutter, legibility: Legibility, page_legibility: float
) -> tuple[list[TextLine], list[TextLine], list[TextLine]]:
    """The lines to read, those that look like text and do not read, and short ones that are in doubt."""
    # Marbling, cloth and dust can lie in rows. On a page with nothing better, nothing is taken on trust.
    sure = sum(line.confidence > _SURE for line in shapes.lines)
    is_texture = len(shapes.lines) > _FEW_LINES and (
        page_legibility < _LEGIBLE_PAGE or sure < _SURE_SHARE * len(shapes.lines)
    )
    kept, illegible, doubtful = [], [], []
    for line in (line for line in shapes.lines if not _is_a_stamps(line, shapes)):
        match _judged(line, cutter.cut(line), view, shapes, legibility, is_texture):
            case "text":
                kept += [cutter.trimmed(line)] * cutter.cut(line).has_ink
            case "illegible":
                illegible.append(line)
            case "doubtful":
                doubtful.append(cutter.trimmed(line))
    return without_repeats(kept), illegible, doubtful


def without_repeats(lines: list[TextLine]) -> list[TextLine]:
    """Two pieces of one spine can each take in the same ink, and a digit would then be read twice."""
    repeats: set[TextLine] = set()
    for line in (line for line in lines if line.length < _LONG * line.height and not line.sideways):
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


def _judged(
    line: TextLine, cut: Cut, view: PageView, shapes: Shapes, legibility: Legibility, is_texture: bool
) -> Literal["text", "illegible", "doubtful", "nothing"]:
    in_picture = any(picture.holds(line.box) for picture in shapes.pictures)
    in_stamp = any(_lies_in(stamp, line) for stamp in shapes.stamps)
    # A sliver of the next page or article, which the scan's edge has left.
    is_sliver = len(shapes.lines) > _FEW_LINES and (line.sideways or line.is_short)
    is_sliver = is_sliver and view.is_cut_off(Rect.holding(line.spine).grown(line.height / 4))
    least = _LEGIBLE_SCRAP if is_sliver or is_texture or in_stamp else _least_legibility(line, in_picture)
    has_letters = cut.has_ink and not cut.is_dots
    if (is_texture and line.is_short) or (least and has_letters and cut.is_flat):
        return "nothing"
    if has_letters and (not least or legibility(cut.image, cut.band) >= least):
        return "text"
    looks_like_text = line.confidence > (_SURE if in_picture or is_texture else _LIKELY)
    if looks_like_text and not (line.is_short or is_sliver or (cut.has_ink and cut.is_dots)):
        return "illegible"
    return "doubtful" if cut.has_ink and not (in_picture or is_sliver) else "nothing"


def _least_legibility(line: TextLine, in_picture: bool) -> float:
    is_sure, is_long = line.confidence > _SURE, line.length > _LONG * line.height
    if is_sure and is_long:
        return _LEGIBLE_LINE if in_picture else 0.0
    if not is_sure and line.is_short:
        return _LEGIBLE_NUMBER if line.confidence > _LIKELY and not in_picture else _LEGIBLE_SCRAP
    return _LEGIBLE_IN_PICTURE if in_picture else _LEGIBLE_WORD if is_sure else _LEGIBLE_FAINT


def _is_a_stamps(line: TextLine, shapes: Shapes) -> bool:
    """A stamp's legend lies aslant over the text, and would break into its lines."""
    is_level = abs(line.along[1]) < _ASLANT and line.confidence > _SURE and not line.is_short
    return any(_lies_in(stamp, line) for stamp in shapes.stamps) and (
        not is_level
        or any(other.length > 2 * line.length and other.box.meets(line.box) for other in shapes.lines)
    )


def _lies_in(stamp: Rect, line: TextLine) -> bool:
    return stamp.holds(line.box) and line.length < stamp.width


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
