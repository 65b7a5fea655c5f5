"""Which jobs a page needs next, and its slots once they are done.

Both are pure functions of the layout and the results so far, so a local run and the queues agree.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from warraq.common.line_geometry import text_band
from warraq.common.order import has_figures, to_print_order
from warraq.common.stages import Job, JobResult, Layout, LineImage, SlotReading, Span
from warraq.workers.recognition.alignment import (
    logical_slot_order,
    own_readings,
    shared_readings,
    slots_from_glyphs,
)
from warraq.workers.recognition.profiles import Profile, Source
from warraq.workers.recognition.selection import Selection, select
from warraq.workers.recognition.versions import PLAIN

# A word is about this many times as wide as its line's letters are high.
_WORD_WIDTH = 2.5

Doubt = Callable[[SlotReading], bool]


@dataclass(frozen=True)
class FilledSlot:
    span: Span
    readings: tuple[SlotReading, ...]


def next_jobs(layout: Layout, results: Sequence[JobResult], profile: Profile, doubtful: Doubt) -> list[Job]:
    done = {(result.line, result.span, (result.reader, result.version)) for result in results}
    for wanted in _rounds(layout, results, profile, doubtful):
        if missing := [request for request in wanted if request not in done]:
            bands = {
                index: text_band(layout.lines[index].image) for index in {request[0] for request in missing}
            }
            return [
                _job(layout.lines[index], index, span, source, bands[index])
                for index, span, source in missing
            ]
    return []


def fill_slots(
    layout: Layout, results: Sequence[JobResult], profile: Profile, doubtful: Doubt
) -> list[list[FilledSlot]]:
    """Each line's slots in logical order, with the readings in the profile's order."""
    by_line: defaultdict[tuple[int, Source], list[JobResult]] = defaultdict(list)
    for result in results:
        by_line[result.line, (result.reader, result.version)].append(result)
    crops = profile.reach == "word crops"
    firsts = [] if crops else _first_results(layout, results, profile)
    lines = []
    for index, line in enumerate(layout.lines):
        if crops:
            spans = list(line.gap_slots)
            columns = [
                _crop_readings(by_line[index, source], spans) for source in (profile.first, *profile.others)
            ]
            readings = [list(row) for row in zip(*columns, strict=True)]
        else:
            spans = _spans(line, firsts[index])
            readings = [[reading] for reading in own_readings(firsts[index])]
            for places, window, source in _further(
                line, spans, [row[0] for row in readings], profile, doubtful
            ):
                result = next(r for r in by_line[index, source] if r.span == window)
                if not result.error:
                    shared = shared_readings(result, spans)
                    for place in places:
                        readings[place].append(shared[place])
        order = logical_slot_order([to_print_order(row[0].text) for row in readings])
        lines.append([FilledSlot(spans[place], tuple(readings[place])) for place in order])
    return lines


def _rounds(
    layout: Layout, results: Sequence[JobResult], profile: Profile, doubtful: Doubt
) -> Iterator[list[tuple[int, Span, Source]]]:
    """What each round reads. A round is worked out only when those before it are complete."""
    lines = list(enumerate(layout.lines))
    everything = (profile.first, *profile.others)
    if profile.reach == "word crops":
        yield [
            (index, span, source) for index, line in lines for span in line.gap_slots for source in everything
        ]
        return
    at_once = everything if profile.reach == "whole lines" else (profile.first,)
    yield [(index, _whole(line), source) for index, line in lines for source in at_once]
    yield [
        (index, _whole(layout.lines[index]), (profile.first[0], version))
        for index, version in _selection(layout, results, profile).wanted
    ]
    wanted = []
    firsts = _first_results(layout, results, profile) if profile.others else []
    for (index, line), first in zip(lines, firsts, strict=False):
        readings = own_readings(first)
        if any(map(doubtful, readings)):
            further = _further(line, _spans(line, first), readings, profile, doubtful)
            wanted += [(index, window, source) for _, window, source in further]
    yield wanted


def _further(
    line: LineImage, spans: Sequence[Span], readings: Sequence[SlotReading], profile: Profile, doubtful: Doubt
) -> Iterator[tuple[range, Span, Source]]:
    """Which slots get another reading, the columns to read for them, and from which source."""
    in_doubt = [doubtful(reading) for reading in readings]
    figures = [doubt and has_figures(reading.text) for doubt, reading in zip(in_doubt, readings, strict=True)]
    if profile.reach == "doubtful words":
        windows = list(_windows(spans, in_doubt))
    else:
        windows = [(range(len(spans)), _whole(line))] if spans else []
    yield from ((places, window, source) for places, window in windows for source in profile.others)
    for places, window in _windows(spans, figures):
        yield from ((places, window, source) for source in profile.for_figures)


def _windows(spans: Sequence[Span], chosen: Sequence[bool]) -> Iterator[tuple[range, Span]]:
    """Runs of chosen slots, with the columns that hold them and a word of context on either side."""
    for is_chosen, run in itertools.groupby(range(len(spans)), chosen.__getitem__):
        places = list(run)
        left, right = spans[min(places[-1] + 1, len(spans) - 1)][0], spans[max(places[0] - 1, 0)][1]
        if is_chosen and right > left:
            yield range(places[0], places[-1] + 1), (left, right)


def _selection(layout: Layout, results: Sequence[JobResult], profile: Profile) -> Selection:
    if not profile.selects_images:
        return Selection({}, [])
    return select(layout, _whole_lines(layout, results, profile))


def _first_results(layout: Layout, results: Sequence[JobResult], profile: Profile) -> list[JobResult]:
    versions, read = _selection(layout, results, profile).versions, _whole_lines(layout, results, profile)
    return [read[index, versions.get(index, PLAIN)] for index in range(len(layout.lines))]


def _whole_lines(
    layout: Layout, results: Sequence[JobResult], profile: Profile
) -> dict[tuple[int, str], JobResult]:
    return {
        (result.line, result.version): result
        for result in results
        if result.reader == profile.first[0] and result.span == _whole(layout.lines[result.line])
    }


def _crop_readings(results: Sequence[JobResult], spans: Sequence[Span]) -> list[SlotReading]:
    by_span = {result.span: result for result in results}
    return [shared_readings(by_span[span], [span])[0] for span in spans]


def _spans(line: LineImage, first: JobResult) -> list[Span]:
    return slots_from_glyphs(line.image, text_band(line.image), first.glyphs)


def _whole(line: LineImage) -> Span:
    return 0, line.image.shape[1]


def _job(line: LineImage, index: int, span: Span, source: Source, band: Span) -> Job:
    words = (
        1
        if span in line.gap_slots
        else max(1, round((span[1] - span[0]) / (band[1] - band[0]) / _WORD_WIDTH))
    )
    return Job(index, span, *source, line.image[:, span[0] : span[1]], band, words)
