"""Which way round the parts of a clause's number go.

Word processors print clause 2-1 as "2-1" or as "1-2", by the letters around it and the file's age. So the
image cannot tell, but the numbers before and after it can: 2-1, 2-2 and 2-3 count up in their last part.
"""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from warraq.common.document import Block, Line

_CLAUSE = re.compile(r"(\d{1,2}(?:([-.])\d{1,2}(?:\2\d{1,2})*)?)([-.:]?)")
# What each step from one number to the next costs.
_FOLLOWS, _SKIPS_ITS_HEADING, _RISES, _FALLS = 0.0, 1.0, 2.0, 3.0
_TURNED, _TURNED_DOTS = 0.3, 0.9
"""What it costs to turn a number round. Dots seldom change places in print."""

_Number = tuple[int, ...]


def with_clauses_in_sequence(blocks: Sequence[Block]) -> list[Block]:
    """The blocks may be those of one page or of many."""
    places = [
        (number, row)
        for number, block in enumerate(blocks)
        for row, line in enumerate(block.lines if block.kind in ("text", "heading") else ())
        if (line.opens or not row) and line.direction == "rtl" and len(line.words) > 1
        if _CLAUSE.fullmatch(line.words[0].text)
    ]
    found = list(blocks)
    read = [blocks[number].lines[row].words[0].text for number, row in places]
    for (number, row), before, after in zip(places, read, in_sequence(read), strict=True):
        if after != before:
            lines = found[number].lines
            found[number] = replace(
                found[number], lines=(*lines[:row], _led_by(after, lines[row]), *lines[row + 1 :])
            )
    return found


def in_sequence(markers: Sequence[str]) -> list[str]:
    """Each as it is or turned round, whichever makes them all count up best."""
    best: list[tuple[float, _Number, tuple[object, ...]]] = [(0.0, (), ())]
    for marker in markers:
        found = _CLAUSE.fullmatch(marker)
        assert found is not None
        parts = found[1].split(found[2] or " ")
        turned = (found[2] or "").join(reversed(parts)) + found[3]
        ways = ((marker, parts, 0.0), (turned, parts[::-1], _TURNED_DOTS if found[2] == "." else _TURNED))
        steps = (
            [(cost + own + _step(last, number), number, (text, path)) for cost, last, path in best]
            for text, number, own in ((text, tuple(map(int, digits)), own) for text, digits, own in ways)
        )
        best = [min(choices, key=lambda choice: choice[0]) for choices in steps]
    chosen, path = [], min(best, key=lambda choice: choice[0])[2]
    while path:
        chosen.append(str(path[0]))
        path = path[1]  # type: ignore[assignment]
    return chosen[::-1]


def _step(last: _Number, number: _Number) -> float:
    if not last:
        return _FOLLOWS
    shared = len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], zip(last, number, strict=False))))
    rest, counted = number[shared:], (*last, 0)[shared]
    if rest and rest[0] == counted + 1 and set(rest[1:]) <= {1}:
        return _SKIPS_ITS_HEADING if rest[1:] else _FOLLOWS
    return _RISES if number > last else _FALLS


def _led_by(marker: str, line: Line) -> Line:
    return replace(line, words=(replace(line.words[0], text=marker, reason="sequence"), *line.words[1:]))
