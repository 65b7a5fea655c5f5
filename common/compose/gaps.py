"""Where in the text the places that were not read belong."""

from collections.abc import Sequence

from warraq.common.compose.drafts import Part, Sheet, lines_by_page
from warraq.common.rect import Rect


def place_gaps(sheets: Sequence[Sheet], parts: Sequence[Part]) -> None:
    """Each goes after the line that it lies in or under."""
    pages = lines_by_page(parts)
    for place, sheet in enumerate(sheets):
        for box, gap in sheet.unread if place in pages else ():
            min(pages[place], key=lambda line: _distance(box, line.box)).gaps += (gap,)


def _distance(place: Rect, line: Rect) -> tuple[bool, float]:
    x, y = (place.left + place.right) / 2, (place.top + place.bottom) / 2
    across = max(line.left - place.right, place.left - line.right, 0)
    is_inside = line.left <= x <= line.right
    return y < line.top, across + max(line.top - y, y - line.bottom, 0) + line.height / 10 * (not is_inside)
