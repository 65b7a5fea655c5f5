"""A space between digits changes a number, so one that two looks disagree on never passes as sure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from warraq.common.document import Alternative
from warraq.common.stages import SECOND, Slot, Verdict
from warraq.workers.voting.rules.agreement import marked

_EVEN = 0.5
_ZERO = "٠"
"""It is a dot in a digit's width, which leaves a gap as wide as a space."""


def with_disputed_spaces(verdicts: Sequence[Verdict], lines: Sequence[Sequence[Slot]]) -> Iterator[Verdict]:
    # A pair of slots never reaches past its line's end.
    neighbours = [line[place : place + 2] for line in lines for place in range(len(line))]
    index = position = 0
    while index < len(verdicts):
        pair = verdicts[index : index + 2]
        if whole := _as_one_number(pair, neighbours[position]):
            parts = [verdict.text for verdict in pair]
            if _ZERO in parts and sorted(whole) == sorted("".join(parts)):
                apart = Alternative(" ".join(parts), _EVEN)
                yield Verdict(whole, _EVEN, "join", (apart,), ("corrected", "doubtful"), slots=2)
            else:
                yield from map(_in_doubt, pair)
        else:
            yield from (pair := pair[:1])
        index, position = index + len(pair), position + sum(verdict.slots for verdict in pair)


def _as_one_number(pair: Sequence[Verdict], slots: Sequence[Slot]) -> str | None:
    """The second look's reading, if it has as many characters and no space."""
    if len(slots) < 2 or not all(v.slots == 1 and any(map(str.isdecimal, v.text)) for v in pair):
        return None
    seen = [
        reading.text for slot in slots for reading in slot.readings[1:2] if reading.source.endswith(SECOND)
    ]
    whole = "".join(seen)
    return whole if "" in seen and len(whole) == len(pair[0].text + pair[1].text) else None


def _in_doubt(verdict: Verdict) -> Verdict:
    return replace(marked(verdict), confidence=min(verdict.confidence, _EVEN))
