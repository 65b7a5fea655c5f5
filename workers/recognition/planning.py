"""Which jobs a page needs next, and its slots once they are done.

Both are pure functions of the layout and the results so far, so a local run and the queues agree.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from warraq.common.order import turned
from warraq.common.stages import Glyph, Job, JobResult, Layout, LineImage, SlotReading, Span, Verdict
from warraq.workers.recognition.alignment import (
    logical_slot_order,
    own_readings,
    shared_readings,
    slots_from_glyphs,
)
from warraq.workers.recognition.profiles import Profile, ReaderVersion
from warraq.workers.recognition.reader import split_words, stray_chances
from warraq.workers.recognition.selection import Selection, select
from warraq.workers.recognition.versions import PLAIN

# A word is about this many times as wide as its line's letters are high.
_WORD_WIDTH = 2.5
_SHARED_CONTEXT = 3

Doubt = Callable[[Sequence[Glyph], float], Literal[0, 1, 2]]
"""From a word as first read, and the chance of its likeliest stray character: how much more it is read."""

_Request = tuple[int, Span, ReaderVersion]


@dataclass(frozen=True)
class FilledSlot:
    span: Span
    readings: tuple[SlotReading, ...]


def next_jobs(layout: Layout, results: Sequence[JobResult], profile: Profile, doubt: Doubt) -> list[Job]:
    done = {(result.line, result.span, (result.reader, result.version)) for result in results}
    # Only the last round reads parts of lines, and working it out again would cost as much as it did.
    if profile.reach == "doubtful words" and any(
        span != _whole(layout.lines[line]) for line, span, _ in done
    ):
        return []
    for wanted in _rounds(layout, results, profile, doubt):
        if missing := [request for request in wanted if request not in done]:
            return [_job(layout.lines[index], index, span, source) for index, span, source in missing]
    return []


def fill_slots(layout: Layout, results: Sequence[JobResult], profile: Profile) -> list[list[FilledSlot]]:
    """Each line's slots in logical order, with the readings in the profile's order."""
    by_line: list[dict[ReaderVersion, dict[Span, JobResult]]] = [{} for _ in layout.lines]
    for result in results:
        by_line[result.line].setdefault((result.reader, result.version), {})[result.span] = result
    crops = profile.reach == "word crops"
    firsts = [] if crops else _first_results(layout, results, profile)[0]
    lines = []
    for index, (line, own) in enumerate(zip(layout.lines, by_line, strict=True)):
        if crops:
            spans, sources = list(line.gap_slots), profile.sources
            readings = [[shared_readings(own[s][span], [span], [0])[0] for s in sources] for span in spans]
        else:
            spans, readings = _line_readings(line, firsts[index], own, profile)
        order = logical_slot_order([turned(row[0].text) for row in readings])
        lines.append([FilledSlot(spans[place], tuple(readings[place])) for place in order])
    return lines


def with_slots(
    verdicts: Sequence[Verdict], slots: Sequence[FilledSlot]
) -> Iterator[tuple[Verdict, Sequence[FilledSlot]]]:
    """Each of a line's verdicts, with the slots that it takes."""
    end = 0
    for verdict in verdicts:
        yield verdict, slots[end : (end := end + verdict.slots)]


def span_of(slots: Sequence[FilledSlot]) -> Span:
    return min(slot.span[0] for slot in slots), max(slot.span[1] for slot in slots)


def likely_words(line: LineImage, span: Span) -> int:
    """How many words these columns hold, judged before any reading."""
    (left, right), (top, bottom) = span, line.band
    return 1 if span in line.gap_slots else max(1, round((right - left) / (bottom - top) / _WORD_WIDTH))


def _rounds(
    layout: Layout, results: Sequence[JobResult], profile: Profile, doubt: Doubt
) -> Iterator[list[_Request]]:
    """What each round reads. A round is worked out only when those before it are complete."""
    lines = list(enumerate(layout.lines))
    everything = profile.sources
    if profile.reach == "word crops":
        yield [
            (index, span, source) for index, line in lines for span in line.gap_slots for source in everything
        ]
        return
    at_once = everything if profile.reach == "whole lines" else (profile.first,)
    yield [(index, _whole(line), source) for index, line in lines for source in at_once]
    firsts, trials = _first_results(layout, results, profile)
    yield [(index, _whole(layout.lines[index]), (profile.first[0], version)) for index, version in trials]
    if profile.reach == "doubtful words":
        yield [
            request
            for (index, line), first in zip(lines, firsts, strict=True)
            for request in _further_readings(line, index, first, profile, doubt)
        ]


def _further_readings(
    line: LineImage, index: int, first: JobResult, profile: Profile, doubt: Doubt
) -> Iterator[_Request]:
    words = split_words(first.glyphs)
    levels = list(map(doubt, words, stray_chances(words, first.lattice)))
    spans = _spans(line, first) if any(levels) else []
    for level, sources in enumerate((profile.others, profile.last_resorts), 1):
        for window in _windows(spans, [place for place, own in enumerate(levels) if own >= level]):
            yield from ((index, window, source) for source in _unlike(first, sources))


def _line_readings(
    line: LineImage,
    first: JobResult,
    results: Mapping[ReaderVersion, Mapping[Span, JobResult]],
    profile: Profile,
) -> tuple[list[Span], list[list[SlotReading]]]:
    """A line's slots from right to left, and the readings of each."""
    spans, readings = _spans(line, first), [[reading] for reading in own_readings(first)]
    for source in _unlike(first, profile.sources[1:]) if spans else ():
        windows = results.get(source, {})
        for window in [_whole(line)] if _whole(line) in windows else windows:
            if not windows[window].error:
                places = _places_in(window, spans)
                for place, reading in zip(
                    places, shared_readings(windows[window], spans, places), strict=True
                ):
                    readings[place].append(reading)
    return spans, readings


def _unlike(first: JobResult, sources: Sequence[ReaderVersion]) -> list[ReaderVersion]:
    """Image selection may have made one of them the first, which must not vote twice."""
    return [source for source in sources if source != (first.reader, first.version)]


def _windows(spans: Sequence[Span], chosen: Sequence[int]) -> Iterator[Span]:
    """The columns that hold the chosen slots and a word on either side. Those that would overlap are one."""
    runs: list[list[int]] = []
    for place in chosen:
        if runs and place - runs[-1][-1] <= _SHARED_CONTEXT:
            runs[-1].append(place)
        else:
            runs.append([place])
    for run in runs:
        left, right = spans[min(run[-1] + 1, len(spans) - 1)][0], spans[max(run[0] - 1, 0)][1]
        if right > left:
            yield left, right


def _places_in(window: Span, spans: Sequence[Span]) -> list[int]:
    """A word at a window's edge is only context, unless that is the line's edge too."""
    left, right = window
    return [
        place
        for place, (start, end) in enumerate(spans)
        if (start > left or not left) and (end < right or right == spans[0][1])
    ]


def _first_results(
    layout: Layout, results: Sequence[JobResult], profile: Profile
) -> tuple[list[JobResult], list[tuple[int, str]]]:
    """Each line's reading in its best version so far, and the lines and versions that are still to try."""
    read = {
        (result.line, result.version): result
        for result in results
        if result.reader == profile.first[0] and result.span == _whole(layout.lines[result.line])
    }
    selection = select(layout, read) if profile.selects_images else Selection({}, [])
    firsts = [read[index, selection.versions.get(index, PLAIN)] for index in range(len(layout.lines))]
    return firsts, selection.wanted


def _spans(line: LineImage, first: JobResult) -> list[Span]:
    return slots_from_glyphs(line.image, line.band, first.glyphs)


def _whole(line: LineImage) -> Span:
    return 0, line.image.shape[1]


def _job(line: LineImage, index: int, span: Span, source: ReaderVersion) -> Job:
    return Job(index, span, *source, line.image[:, span[0] : span[1]], line.band, likely_words(line, span))
