"""Image selection (Kissos 2016): a block that reads badly is tried in other versions, stage by stage."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from warraq.common.stages import JobResult, Layout
from warraq.workers.recognition.reader import predicted_accuracy, split_words
from warraq.workers.recognition.versions import PLAIN, SELECTION_STAGES

_GOOD_ENOUGH = 0.8
_WORTH_CHANGING = 0.02
# Versions are compared on a few lines; only the winner reads the whole block.
_TRIAL_LINES = 3
_OTHER_SIZES, _BETTER_THAN_NOTHING = ("smaller", "smaller+smaller", "larger", "wider"), 0.3

WholeLines = Mapping[tuple[int, str], JobResult]
"""The first reader's results by line and version."""


@dataclass(frozen=True)
class Selection:
    versions: dict[int, str]
    """The best version so far for each line."""
    wanted: list[tuple[int, str]]
    """The lines and versions to read before the choice is final."""


def select(layout: Layout, read: WholeLines) -> Selection:
    blocks = defaultdict(list)
    for index, line in enumerate(layout.lines):
        blocks[line.region].append(index)
    selection = Selection({}, [])
    for lines in blocks.values():
        version, wanted = _select_for_block(lines, read)
        selection.versions.update(dict.fromkeys(lines, version))
        selection.wanted.extend(wanted)
    for index in range(len(layout.lines)):
        if not split_words(read[index, PLAIN].glyphs) and selection.versions[index] == PLAIN:
            selection.versions[index], wanted = _select_for_silent(index, read)
            selection.wanted.extend(request for request in wanted if request not in selection.wanted)
    return selection


def _select_for_silent(line: int, read: WholeLines) -> tuple[str, list[tuple[int, str]]]:
    """A short word does not show its type's size, and at a wrong one it can pass for an ornament."""
    if wanted := [(line, version) for version in _OTHER_SIZES if (line, version) not in read]:
        return PLAIN, wanted
    best = max(_OTHER_SIZES, key=lambda version: predicted_accuracy(read[line, version].glyphs))
    return best if predicted_accuracy(read[line, best].glyphs) > _BETTER_THAN_NOTHING else PLAIN, []


def _select_for_block(lines: list[int], read: WholeLines) -> tuple[str, list[tuple[int, str]]]:
    def accuracy(some: Sequence[int], version: str) -> float:
        # A version that reads fewer letters must not win by being sure of the few.
        found = sum(
            predicted_accuracy(read[i, version].glyphs) * min(size(i, version), size(i, PLAIN)) for i in some
        )
        return found / max(1, sum(size(i, PLAIN) for i in some))

    def size(line: int, version: str) -> int:
        return len(read[line, version].glyphs)

    trial = sorted(lines, key=lambda line: -size(line, PLAIN))[:_TRIAL_LINES]
    if accuracy(lines, PLAIN) >= _GOOD_ENOUGH or size(trial[0], PLAIN) < 3:
        return PLAIN, []
    best = PLAIN
    for stage in SELECTION_STAGES:
        rivals = [step if best == PLAIN else f"{best}+{step}" for step in stage]
        if wanted := [(line, rival) for line in trial for rival in rivals if (line, rival) not in read]:
            return PLAIN, wanted
        rival = max(rivals, key=lambda version: accuracy(trial, version))
        if accuracy(trial, rival) > accuracy(trial, best) + _WORTH_CHANGING:
            best = rival
            if accuracy(trial, best) >= _GOOD_ENOUGH:
                break
    if wanted := [(line, best) for line in lines if (line, best) not in read]:
        return PLAIN, wanted
    return best if accuracy(lines, best) > accuracy(lines, PLAIN) else PLAIN, []
