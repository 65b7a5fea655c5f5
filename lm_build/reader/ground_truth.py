"""Users' ground truth: images with a plain transcription, or with PAGE or ALTO."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path, PureWindowsPath

import numpy as np

from warraq.common.alphabet import without_marks
from warraq.common.binarisation import to_grey
from warraq.common.document import Box
from warraq.common.errors import InputError
from warraq.common.formats.transcription import TranscribedPage, read_transcription
from warraq.common.inputs import find_inputs, open_scans
from warraq.common.options import Options
from warraq.common.stages import Scan
from warraq.common.text_files import read_text
from warraq.lm_build.reader.aligning import Transcription
from warraq.lm_build.reader.labels import from_transcription
from warraq.lm_build.reader.samples import Sample
from warraq.workers import pipeline
from warraq.workers.assembly.fragments import runs_of
from warraq.workers.recognition.line_reader import open_line_reader
from warraq.workers.recognition.reader import logical_text

_TRUTH_SUFFIXES = (".page.xml", ".alto.xml", ".xml", ".gt.txt")
_SAME_LINE = 0.6


@dataclass(frozen=True)
class Truth:
    """One page of an image file, and what it says."""

    image: Path
    number: int
    text: str
    boxed: TranscribedPage | None = None

    def scan(self) -> Scan:
        with open_scans(self.image, str(self.image)) as scans:
            if not 1 <= self.number <= len(scans):
                raise InputError(f"{self.image}: has no page {self.number}, but its transcription does")
            return scans.page(self.number)


def find_truth(paths: Sequence[Path]) -> list[Truth]:
    """Every transcribed page of the images and folders named."""
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder; check the path")
    images = [item.path for item in find_inputs(paths) if not item.error]
    found = [truth for image in images for truth in _beside(image)]
    # XML under another name still says which image it describes.
    unclaimed = set(images) - {truth.image for truth in found}
    for folder in sorted({image.parent for image in unclaimed}):
        for xml in sorted(folder.glob("*.xml")):
            for page in read_transcription(xml):
                if page.image and (image := folder / PureWindowsPath(page.image).name) in unclaimed:
                    found.append(Truth(image, page.number, page.text, page))
    if not found:
        names = ", ".join(map(str, paths))
        raise InputError(f"{names}: no image has a transcription; put NAME.gt.txt, PAGE or ALTO beside each")
    return found


def _beside(image: Path) -> list[Truth]:
    for suffix in _TRUTH_SUFFIXES:
        if (path := image.with_name(image.stem + suffix)).is_file():
            if suffix == ".gt.txt":
                texts = enumerate(read_text(path).split("\f"), 1)
                return [Truth(image, number, text) for number, text in texts if text.strip()]
            pages = read_transcription(path)
            # A page taken out of a longer document keeps its old number, so count them afresh.
            return [Truth(image, number, page.text, page) for number, page in enumerate(pages, 1)]
    return []


def cut_samples(truth: Truth, model: str | None, unreliable: frozenset[str]) -> list[Sample]:
    """The page's lines with their labels. A line whose words cannot be told for sure is left out."""
    scan = truth.scan()
    height, width = scan.pixels.shape[:2]
    one_line = len(truth.text.strip().splitlines()) == 1 and len(truth.text) < 8 * width / height + 8
    if truth.boxed and any(line.box for line in truth.boxed.lines):
        lines = [replace(s, text=from_transcription(s.text)) for s in _boxed_lines(scan, truth.boxed, model)]
    elif one_line:
        lines = [Sample(to_grey(scan.pixels), from_transcription(truth.text))]
    else:
        lines = list(_aligned_lines(scan, Transcription(truth.text, "punctuation" not in unreliable), model))
    # Most typists leave the vowel marks out, so a line without any says nothing of them.
    return [
        replace(
            line, unreliable=unreliable | {"marks"} if line.text == without_marks(line.text) else unreliable
        ).shrunk()
        for line in lines
        if line.text
    ]


def _aligned_lines(scan: Scan, transcription: Transcription, model: str | None) -> Iterator[Sample]:
    reader = open_line_reader(model)
    for line in pipeline.segment(scan, Options(model=model)).lines:
        reading = logical_text(reader.read(line.image, line.band).glyphs)
        if label := transcription.label_for(reading):
            yield Sample(line.image, label, band=line.band)


def _boxed_lines(scan: Scan, page: TranscribedPage, model: str | None) -> Iterator[Sample]:
    """Our own cut of a line where there is one, since that is what the reader will be given."""
    layout, grey = pipeline.segment(scan, Options(model=model)), to_grey(scan.pixels)
    ours = [
        (layout.box_around(run.corners(run.box)), run.line)
        for run in runs_of(layout, [()] * len(layout.lines))
    ]
    scale = layout.width / (page.width or layout.width)
    for line in page.lines:
        if line.box:
            box = Box(*(max(0, round(edge * scale)) for edge in astuple(line.box)))
            same = [cut for own, cut in ours if _same_line(own, box, sideways=layout.rotation % 180 > 0)]
            crop = np.rot90(grey[box.top : box.bottom, box.left : box.right], layout.rotation // 90)
            if len(same) == 1:
                yield Sample(same[0].image, line.text, band=same[0].band)
            # On a skewed page a line's box holds its neighbours too.
            elif crop.size and abs(layout.skew) < 1:
                yield Sample(np.ascontiguousarray(crop), line.text)


def _same_line(one: Box, other: Box, sideways: bool) -> bool:
    if sideways:
        one, other = (Box(box.top, box.left, box.bottom, box.right) for box in (one, other))
    shared_rows = min(one.bottom, other.bottom) - max(one.top, other.top)
    ends_apart = max(abs(one.left - other.left), abs(one.right - other.right))
    return shared_rows > _SAME_LINE * max(one.height, other.height) and ends_apart < other.height / 2
