"""A large page in parts that can be voted apart, and so at the same time."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from warraq.common.stages import JobResult, Layout
from warraq.workers.recognition.planning import likely_words

PASSAGE_WORDS = 700
"""About an article: enough for a word's frequency in it to count as evidence."""


@dataclass(frozen=True)
class Passage:
    """Whole blocks that follow each other, as a layout of only their lines, with those lines' results."""

    layout: Layout
    results: list[JobResult]


def passages(layout: Layout, results: Sequence[JobResult]) -> list[Passage]:
    """They depend on the layout alone, so a page reads the same on any number of cores."""
    sizes = [likely_words(line, (0, line.image.shape[1])) for line in layout.lines]
    starts, taken, left = [0], 0, sum(sizes)
    for index, size in enumerate(sizes):
        if min(taken, left) >= PASSAGE_WORDS and layout.lines[index].region != layout.lines[index - 1].region:
            starts.append(index)
            taken = 0
        taken, left = taken + size, left - size
    return [
        Passage(
            replace(layout, lines=layout.lines[start:end]),
            [replace(r, line=r.line - start) if start else r for r in results if start <= r.line < end],
        )
        for start, end in itertools.pairwise([*starts, len(sizes)])
    ]
