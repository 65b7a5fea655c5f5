"""The stages in order, as plain functions. The local pool and the Celery tasks both call these.

segment, then rounds of plan and read until plan has nothing left, then vote, which also finds the structure.
"""

import functools
import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

from warraq.common.arabic import is_arabic_word, key, split_affixes
from warraq.common.document import Line, Page
from warraq.common.errors import ModelError, SettingError, WarraqError, one_line
from warraq.common.fallback import with_fallback
from warraq.common.line_geometry import isolated
from warraq.common.ngram import open_model
from warraq.common.options import Options
from warraq.common.stages import Glyph, Grey, Job, JobResult, Layout, Scan, Share, Slot, Span, Verdict
from warraq.workers.assembly.debug_picture import draw_page
from warraq.workers.assembly.fragments import Run, runs_of, sheet_of
from warraq.workers.assembly.lines import assemble_lines
from warraq.workers.assembly.page import assemble_page
from warraq.workers.assembly.pieces import Piece, passages, pieces_of
from warraq.workers.cells import vote_by_cell
from warraq.workers.layer import heeding_layer, with_layer
from warraq.workers.recognition import read_job
from warraq.workers.recognition.line_reader import open_line_reader
from warraq.workers.recognition.planning import Doubt, fill_slots, next_jobs
from warraq.workers.recognition.profiles import profile_for
from warraq.workers.recognition.reader import least_confidence, legibility_of, spelt
from warraq.workers.recognition.tesseract import find_tessdata
from warraq.workers.segmentation import open_detector, segment_page
from warraq.workers.structure import arrange, from_the_top, open_structure_model
from warraq.workers.structure.sheet import Arrangement, Sheet
from warraq.workers.voting import vote_page
from warraq.workers.voting.learned.context import RARE

log = logging.getLogger(__name__)

# Below these confidences a word gets more readings.
_SURE_IF_KNOWN, _SURE_IF_FOREIGN, _SURE_IF_UNKNOWN = 0.85, 0.97, 0.995
_HOPELESS = 0.6
"""And below this, an unknown word gets every reading there is."""
BATCH_WORDS = 100


class Arranged(NamedTuple):
    sheet: Sheet
    arrangement: Arrangement
    pieces: list[Piece]
    warnings: tuple[str, ...]


def read_page(scan: Scan, options: Options, debug: Path | None = None) -> Page:
    layout = segment(scan, options, debug)
    page = vote(layout, read_rounds(layout, options), options)
    if debug:
        draw_page(debug, scan, layout, page)
    return page


def segment(scan: Scan, options: Options, debug: Path | None = None) -> Layout:
    def legibility(image: Grey, band: Span) -> float:
        glyphs = open_line_reader(options.model).read(image, band).glyphs
        return legibility_of(glyphs, image.shape[1] / (band[1] - band[0]))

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


def read_runs(layout: Layout, results: Sequence[JobResult], options: Options) -> list[Run]:
    return runs_of(layout, fill_slots(layout, results, profile_for(options)))


def arranged(
    layout: Layout, results: Sequence[JobResult], options: Options, as_lines: bool = False
) -> Arranged:
    """The page's structure. With `as_lines` it has none: each line is text, and none is noise."""
    sheet = sheet_of(layout, runs := read_runs(layout, results, options))
    arrangement, warnings = with_fallback(
        lambda: from_the_top(sheet) if as_lines else arrange(sheet, open_structure_model(options.model)),
        lambda: from_the_top(sheet),
        "Finding the page's structure failed, so its lines are given from the top down",
    )
    return Arranged(sheet, arrangement, pieces_of(runs, arrangement.regions), warnings)


def slots(pieces: Sequence[Piece], options: Options) -> list[list[Slot]]:
    """What the vote is given."""
    # Only the methods that compare words' shapes look at the images, and they need the ink alone.
    by_shape = any(options.uses(step, by_default=False) for step in ("shape", "word-index"))
    runs = [piece.run for piece in pieces]
    images = (isolated(run.line.image, run.line.band) if by_shape else run.line.image for run in runs)
    return [
        [Slot(slot.readings, image[:, slot.span[0] : slot.span[1]]) for slot in run.slots]
        for image, run in zip(images, runs, strict=True)
    ]


def verdicts(pieces: Sequence[Piece], options: Options) -> list[list[Verdict]]:
    found = vote_by_cell(pieces, slots(pieces, options), options)
    if options.voting in (None, "learned") and any(piece.run.line.layer for piece in pieces):
        return heeding_layer(pieces, found)
    return found


def vote(
    layout: Layout, results: Sequence[JobResult], options: Options, share: Share = map, as_lines: bool = False
) -> Page:
    sheet, arrangement, pieces, warnings = arranged(layout, results, options, as_lines)
    # A helper process is sent the lines of its passage alone.
    bare = replace(layout, lines=(), warnings=layout.warnings + warnings)
    voted = share(functools.partial(_vote_passage, bare, options), passages(pieces))
    return assemble_page(bare, sheet, arrangement, [line for lines in voted for line in lines])


def check(options: Options) -> Options:
    """Fail early if a model is unusable, and return the options that this machine can honour."""
    reader, profile = open_line_reader(options.model), profile_for(options)
    open_detector(options.model)
    open_structure_model(options.model)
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


def _vote_passage(layout: Layout, options: Options, pieces: Sequence[Piece]) -> list[Line]:
    return assemble_lines(layout, pieces, verdicts(pieces, options), options.marks == "keep")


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
