"""List items, and how deep each lies. A page knows only the depths within itself."""

from collections.abc import Sequence
from typing import NamedTuple

from warraq.common.compose.drafts import Part
from warraq.common.compose.wording import clause_number, counter_of
from warraq.common.lists import PLAIN_BULLETS, marker_of


class _Open(NamedTuple):
    """The last item of a list that may still go on."""

    scheme: str
    value: int
    inset: float
    page: int
    depth: int


def take_marker(part: Part) -> None:
    """Makes an item of a paragraph that its page found to be one."""
    if part.kind == "text" and part.lines[0].opens == "item" and (marker := marker_of(part.text)):
        part.kind, part.marker, part.level = "item", marker, part.lines[0].depth
        part.lines[0].drop_start(marker)


def find_lists(parts: Sequence[Part]) -> None:
    lists: list[_Open] = []
    for part in parts:
        if part.kind == "text" and part.lines[0].words[0].text in tuple(PLAIN_BULLETS[:3]):
            part.lines[0].opens = "item"
        take_marker(part)
        if part.kind == "item":
            item = _entry(part)
            part.level, part.is_centred = _depth(item, lists, part.lines[0].size), False
            lists[part.level :] = [item]
        elif part.kind not in ("picture", "caption", "header", "footer"):
            lists.clear()


def _entry(part: Part) -> _Open:
    line = part.lines[0]
    number = clause_number(part.marker)
    scheme, value = (f"clause {len(number)}", 0) if number else counter_of(part.marker)
    return _Open(scheme or part.marker, value, line.insets(part.direction)[0], line.page, line.depth)


def _depth(item: _Open, lists: list[_Open], size: float) -> int:
    for depth, other in reversed(list(enumerate(lists))):
        is_next = other.value and item.value == other.value + 1
        is_level = abs(item.inset - other.inset) < size and (
            other.page != item.page or other.depth == item.depth
        )
        if other.scheme == item.scheme and (is_next or is_level or item.scheme.startswith("clause")):
            return depth
    for depth, other in reversed(list(enumerate(lists))):
        if other.scheme.startswith("clause") and item.scheme.startswith("clause"):
            is_under = item.scheme > other.scheme
        else:
            # Many typists indent nothing, so that a new list of another kind is the only sign.
            starts_afresh = (
                item.scheme != other.scheme and item.value <= 1 and other.scheme not in PLAIN_BULLETS
            )
            is_deeper = other.page == item.page and item.depth > other.depth
            is_under = is_deeper or item.inset - other.inset > (-size if starts_afresh else size)
        if is_under:
            return depth + 1
    return 0
