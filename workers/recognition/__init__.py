"""Versions of a line or word image, and the readers that read them."""

from dataclasses import replace

from warraq.common.options import Options
from warraq.common.stages import Job, JobResult
from warraq.workers.recognition.line_reader import open_line_reader
from warraq.workers.recognition.reader import Reader
from warraq.workers.recognition.tesseract import open_tesseract
from warraq.workers.recognition.versions import version_named


def open_reader(name: str, options: Options) -> Reader:
    if name == "tesseract":
        return open_tesseract(lone_words=options.profile == "thesis")
    return open_line_reader(options.model)


def read_job(job: Job, options: Options) -> JobResult:
    """Make the job's version of its image and read it; positions come back in the line's columns."""
    version, image = version_named(job.version), job.image
    for apply in version.filters:
        image = apply(image, job.band[1] - job.band[0])
    seen = open_reader(job.reader, options).read(
        image, version.band_of(job.band), version.zoom, version.stretch
    )
    glyphs, lattice = seen.glyphs, seen.lattice
    if left := job.span[0]:
        glyphs = tuple(glyph._replace(x=glyph.x + left) for glyph in glyphs)
        lattice = lattice and replace(lattice, xs=tuple(x + left for x in lattice.xs))
    return JobResult(job.line, job.span, job.reader, job.version, glyphs, lattice)
