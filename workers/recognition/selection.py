"""Image selection (Kissos 2016): a block that reads badly is tried in other versions, stage by stage."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from warraq.common.stages import JobResult, Layout
from warraq.workers.recognition.reader import predicted_accuracy, split_words
from warraq.workers.recognition.versions import PLAIN, SELECTION_STAGES, WITHOUT_ASCENDERS

_GOOD_ENOUGH = 0.8
_WORTH_CHANGING = 0.02
# Versions are compared on a few lines; only the winner reads the whole block.
_TRIAL_LINES = 3
SHORT_LINE = 3.5
"""In band heights."""
_OTHER_SIZES, _CLEARLY_MORE = ("smaller", WITHOUT_ASCENDERS, "wider"), 0.3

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
        # Blocks are not known before reading, but type of one size is usually of one print.
        blocks[round(2 * math.log2(line.size))].append(index)
    selection = Selection({}, [])
    for lines in blocks.values():
        version, wanted = _select_for_block(lines, read)
        selection.versions.update(dict.fromkeys(lines, version))
        selection.wanted.extend(wanted)
    for index, line in enumerate(layout.lines):
        length, glyphs = line.image.shape[1] / (line.band[1] - line.band[0]), read[index, PLAIN].glyphs
        is_unsure = length < SHORT_LINE and (
            predicted_accuracy(glyphs) < _GOOD_ENOUGH or len(glyphs) < length
        )
        if (is_unsure or not split_words(glyphs)) and selection.versions[index] == PLAIN:
            selection.versions[index], wanted = _select_for_word(index, read)
            selection.wanted.extend(request for request in wanted if request not in selection.wanted)
    return selection


def _select_for_word(line: int, read: WholeLines) -> tuple[str, list[tuple[int, str]]]:
    """A short word does not show its type's size, and at a wrong one it loses letters or reads as nothing."""
    if wanted := [(line, version) for version in _OTHER_SIZES if (line, version) not in read]:
        return PLAIN, wanted

    def sure_letters(version: str) -> float:
        glyphs = read[line, version].glyphs
        return predicted_accuracy(glyphs) * sum(glyph.confidence for glyph in glyphs if glyph.char != " ")

    best = max(_OTHER_SIZES, key=sure_letters)
    return best if sure_letters(best) > sure_letters(PLAIN) + _CLEARLY_MORE else PLAIN, []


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
