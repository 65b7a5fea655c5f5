"""The stages in order, as plain functions. The local pool and the Celery tasks both call these.

segment, then rounds of plan and read until plan has nothing left, then vote.
"""

import functools
import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from warraq.common.arabic import is_arabic_word, key, split_affixes
from warraq.common.document import Line, Page
from warraq.common.errors import ModelError, SettingError, WarraqError, one_line
from warraq.common.line_geometry import isolated
from warraq.common.ngram import open_model
from warraq.common.options import Options
from warraq.common.stages import Glyph, Grey, Job, JobResult, Layout, Scan, Share, Slot, Span, Verdict
from warraq.workers.assembly import assemble_lines, assemble_page
from warraq.workers.cells import vote_by_cell
from warraq.workers.layer import heeding_layer, with_layer
from warraq.workers.passages import Passage, passages
from warraq.workers.recognition import read_job
from warraq.workers.recognition.line_reader import open_line_reader
from warraq.workers.recognition.planning import Doubt, FilledSlot, fill_slots, next_jobs, span_of, with_slots
from warraq.workers.recognition.profiles import profile_for
from warraq.workers.recognition.reader import least_confidence, legibility_of, spelt
from warraq.workers.recognition.selection import SHORT_LINE
from warraq.workers.recognition.tesseract import find_tessdata
from warraq.workers.recognition.versions import WITHOUT_ASCENDERS, version_named
from warraq.workers.segmentation import open_detector, segment_page
from warraq.workers.voting import vote_page
from warraq.workers.voting.learned.context import RARE

log = logging.getLogger(__name__)

# Below these confidences a word gets more readings.
_SURE_IF_KNOWN, _SURE_IF_FOREIGN, _SURE_IF_UNKNOWN = 0.85, 0.97, 0.995
_HOPELESS = 0.6
"""And below this, an unknown word gets every reading there is."""
_LEGIBLE = 0.85
BATCH_WORDS = 100


def read_page(scan: Scan, options: Options, debug: Path | None = None) -> Page:
    layout = segment(scan, options, debug)
    return vote(layout, read_rounds(layout, options), options)


def segment(scan: Scan, options: Options, debug: Path | None = None) -> Layout:
    def legibility(image: Grey, band: Span) -> float:
        reader, length = open_line_reader(options.model), image.shape[1] / (band[1] - band[0])
        plain = legibility_of(reader.read(image, band).glyphs, length)
        if length > SHORT_LINE or plain > _LEGIBLE:
            return plain
        other = version_named(WITHOUT_ASCENDERS)
        return max(plain, legibility_of(reader.read(image, other.band_of(band), other.zoom).glyphs, length))

    layout = replace(segment_page(scan, options, legibility, debug), typed=scan.typed)
    return with_layer(layout, scan.layer) if options.text_layer == "auto" else layout


def plan(layout: Layout, results: Sequence[JobResult], options: Options) -> list[Job]:
    """The next round, given all results so far; none when the page is ready for the vote."""
    profile = profile_for(options)
    for result in results:
        # Further readings are a bonus, but a page must not quietly lose the first reading of a line.
        if result.error and (result.reader, result.version) == profile.first:
            raise WarraqError(f"page {layout.number}, line {result.line + 1}: {result.error}")
    return next_jobs(layout, results, profile, _doubt(options))


def batches(jobs: Sequence[Job], size: int) -> list[list[Job]]:
    """Jobs in groups of about `size` words."""
    groups: list[list[Job]] = []
    words = size
    for job in jobs:
        if words >= size:
            groups.append([])
            words = 0
        groups[-1].append(job)
        words += job.words
    return groups


def read(jobs: Sequence[Job], options: Options) -> list[JobResult]:
    """Failures come back as values, because one raised in a chord would cancel the whole page."""
    results = []
    for job in jobs:
        try:
            results.append(read_job(job, options))
        except (ModelError, RuntimeError) as error:
            _warn_once(f"the {job.reader} reader failed: {error}")
            results.append(JobResult(job.line, job.span, job.reader, job.version, error=str(error)))
    return results


def read_rounds(layout: Layout, options: Options, share: Share = map) -> list[JobResult]:
    results: list[JobResult] = []
    while jobs := plan(layout, results, options):
        for batch in share(functools.partial(read, options=options), batches(jobs, BATCH_WORDS)):
            results += batch
    return results


def slots(layout: Layout, results: Sequence[JobResult], options: Options) -> list[list[Slot]]:
    """What the vote is given."""
    return _for_vote(layout, _filled(layout, results, options), options)


def vote(layout: Layout, results: Sequence[JobResult], options: Options, share: Share = map) -> Page:
    voted = share(functools.partial(_vote_passage, options=options), passages(layout, results))
    return assemble_page(layout, [line for lines in voted for line in lines])


def placed_verdicts(
    layout: Layout, results: Sequence[JobResult], options: Options
) -> list[list[tuple[Span, Verdict]]]:
    """Each line's verdicts, with their columns in its image."""
    filled = _filled(layout, results, options)
    return [
        [(span_of(taken), verdict) for verdict, taken in with_slots(own, line_slots)]
        for own, line_slots in zip(_verdicts(layout, filled, options), filled, strict=True)
    ]


def check(options: Options) -> Options:
    """Fail early if a model is unusable, and return the options that this machine can honour."""
    reader, profile = open_line_reader(options.model), profile_for(options)
    open_detector(options.model)
    if options.marks == "keep" and profile.first[0] == "tesseract":
        raise SettingError("only Warraq's own reader keeps vowel marks; choose another profile or reader")
    if options.marks == "keep" and not reader.reads_marks:
        raise ModelError(
            f"{options.model}: this reader is too old to read vowel marks; train it anew from the shipped one"
        )
    if any(reader == "tesseract" for reader, _ in profile.sources):
        try:
            find_tessdata()
        except ModelError as error:
            if profile.first[0] == "tesseract":
                raise
            _warn_once(f"{error}. Reading with Warraq's own reader alone.")
            options = replace(options, reader="warraq")
    open_model(options.lm)
    vote_page([], options)
    return options


def _vote_passage(passage: Passage, options: Options) -> list[Line]:
    layout = passage.layout
    filled = _filled(layout, passage.results, options)
    return assemble_lines(layout, filled, _verdicts(layout, filled, options), options.marks == "keep")


def _verdicts(
    layout: Layout, filled: Sequence[Sequence[FilledSlot]], options: Options
) -> list[list[Verdict]]:
    verdicts = vote_by_cell(layout, _for_vote(layout, filled, options), options)
    if options.voting in (None, "learned") and any(line.layer for line in layout.lines):
        return heeding_layer(layout, filled, verdicts)
    return verdicts


def _filled(layout: Layout, results: Sequence[JobResult], options: Options) -> list[list[FilledSlot]]:
    return fill_slots(layout, results, profile_for(options))


def _for_vote(layout: Layout, filled: Sequence[Sequence[FilledSlot]], options: Options) -> list[list[Slot]]:
    # Only the methods that compare words' shapes look at the images, and they need the ink alone.
    by_shape = any(options.uses(step, by_default=False) for step in ("shape", "word-index"))
    images = (isolated(line.image, line.band) if by_shape else line.image for line in layout.lines)
    return [
        [Slot(slot.readings, image[:, slot.span[0] : slot.span[1]]) for slot in line_slots]
        for image, line_slots in zip(images, filled, strict=True)
    ]


def _doubt(options: Options) -> Doubt:
    model = open_model(options.lm)

    def doubt(word: Sequence[Glyph], stray_chance: float) -> Literal[0, 1, 2]:
        # No language model checks a digit or a vowel mark, so they always get a second reading.
        if any(glyph.char.isdecimal() or (glyph.marks and options.marks == "keep") for glyph in word):
            return 1
        confidence = min(least_confidence(word), 1 - stray_chance)
        if confidence >= max(_SURE_IF_KNOWN, _SURE_IF_FOREIGN, _SURE_IF_UNKNOWN):
            return 0
        core = split_affixes(spelt(word))[1]
        if not is_arabic_word(core):
            return 0 if confidence >= _SURE_IF_FOREIGN else 1
        if count := model.count(key(core)):
            # A corpus holds typing slips too, so a rare word is no surer than an unknown one.
            return 0 if confidence >= _SURE_IF_KNOWN and count >= RARE else 1
        return 1 if confidence >= _HOPELESS else 2

    return doubt


@functools.cache
def _warn_once(message: str) -> None:
    log.warning("%s", one_line(message))
