"""Poems, and the two halves of a verse."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from warraq.common.compose.drafts import Part, TextLine


def join_poems(parts: Sequence[Part]) -> list[Part]:
    """On one page, two blocks of verse are two stanzas."""
    found: list[Part] = []
    for part in parts:
        if found and part.kind == found[-1].kind == "verse" and part.page == found[-1].lines[-1].page + 1:
            found[-1].lines += part.lines
        else:
            found.append(part)
    return found


def halves(line: TextLine) -> list[TextLine]:
    """Cuts at the widest space in the line's middle third, if that is twice as wide as its usual one."""
    spaces, third = line.spaces(), line.box.width / 3
    boxes = [line.frame.upright(word.box) for word in line.words]
    cuts = [
        cut
        for cut in range(1, len(boxes))
        if not line.words[cut].clings
        and min(boxes[cut - 1].right, boxes[cut].right) < line.box.right - third
        and max(boxes[cut - 1].left, boxes[cut].left) > line.box.left + third
    ]
    cut = max(cuts, key=lambda cut: spaces[cut - 1], default=0)
    others = [space for index, space in enumerate(spaces, 1) if index != cut and space > 0]
    if not cut or spaces[cut - 1] < max(2 * median(others or [0]), line.size / 2):
        return [line]
    return [replace(line, words=line.words[:cut], gaps=()), replace(line, words=line.words[cut:])]
