"""What a page teaches without a transcription: the runs of words that the vote is sure of."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from warraq.common.arabic import is_arabic_word, key, split_affixes
from warraq.common.inputs import open_scans
from warraq.common.order import has_figures
from warraq.common.stages import LineImage, Span, Verdict
from warraq.lm_build.reader.samples import Sample
from warraq.workers import pipeline
from warraq.workers.local import PageTask
from warraq.workers.recognition.planning import span_of, with_slots

_SURE, _SURE_OF_UNKNOWN = 0.7, 0.9
_LIKELY_NAME = 0.6
"""Less will do for a word that must also recur."""
_SHORTEST_RUN = 3
# The language model cannot judge these, so the vote knows them no better than the reader does.
_UNJUDGED = frozenset({"hamza", "ya", "punctuation", "marks"})


@dataclass(frozen=True)
class PageLesson:
    runs: list[Sample]
    lines: list[Sample]
    unknown_words: list[str]
    """Those that are probably right, though the language model lacks them."""


def page_lesson(task: PageTask) -> PageLesson:
    with open_scans(task.source.content, task.source.name, task.source.limits) as scans:
        scan = scans.page(task.number)
    options = replace(task.options, profile="balanced", reader="warraq", voting=None)
    layout = pipeline.segment(scan, options)
    pieces = pipeline.arranged(layout, pipeline.read_rounds(layout, options), options).pieces
    voted = [
        [(span_of(taken), verdict) for verdict, taken in with_slots(own, piece.run.slots)]
        for piece, own in zip(pieces, pipeline.verdicts(pieces, options), strict=True)
    ]
    runs = [run for piece, own in zip(pieces, voted, strict=True) for run in _runs(piece.run.line, own)]
    unknown = [
        core
        for _, verdict in itertools.chain(*voted)
        if "unknown" in verdict.flags and verdict.confidence >= _LIKELY_NAME
        if is_arabic_word(key(core := split_affixes(verdict.text)[1]))
    ]
    return PageLesson(
        runs, [Sample(line.image, "", band=line.band).shrunk() for line in layout.lines], unknown
    )


def _runs(line: LineImage, words: Sequence[tuple[Span, Verdict]]) -> Iterator[Sample]:
    for is_sure, group in itertools.groupby(words, lambda word: _is_sure(word[1])):
        spans, verdicts = zip(*group, strict=True)
        if is_sure and len(spans) >= _SHORTEST_RUN:
            left, right = min(span[0] for span in spans), max(span[1] for span in spans)
            text = " ".join(verdict.text for verdict in verdicts if verdict.text)
            yield Sample(line.image[:, left:right], text, _UNJUDGED, line.band).shrunk()


def _is_sure(verdict: Verdict) -> bool:
    least = _SURE_OF_UNKNOWN if "unknown" in verdict.flags else _SURE
    return verdict.confidence >= least and not has_figures(verdict.text)
