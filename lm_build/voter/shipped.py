"""The recipe of the shipped voter: python -m warraq.lm_build.voter.shipped DATA OUTPUT_FOLDER."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import click
import msgspec
import tesserocr
from PIL import Image
from tqdm import tqdm

from warraq.common.files import replacing
from warraq.common.options import Options
from warraq.common.resources import cache_folder
from warraq.common.stages import Slot, SlotReading
from warraq.lm_build.voter.collection import Source, sources
from warraq.lm_build.voter.fitting import FOLDS, Sample, fit_head, fit_shape_weight
from warraq.lm_build.voter.refit import read_slots
from warraq.workers.recognition.line_reader import reader_file
from warraq.workers.recognition.tesseract import find_tessdata
from warraq.workers.voting.model import FILE_NAME, KINDS, save_heads
from warraq.workers.voting.text import text_slots

FAST, BALANCED, ACCURATE = (Options(profile=name) for name in ("fast", "balanced", "accurate"))
_SHAPE_PAGES = 8

Readings = list[list[tuple[SlotReading, ...]]]


@dataclass(frozen=True)
class Shelf:
    """The training pages, and a folder that keeps their readings between runs."""

    pages: Sequence[Source]
    cache: Path

    def sample(self, page: Source, lines: Sequence[Sequence[Slot]]) -> Sample:
        # A book is a fold of its own, so that its candidates come from the confusions of other type.
        books = sorted({other.collection for other in self.pages if len(other.images) > 1})
        place = books.index(page.collection) if page.collection in books else self.pages.index(page)
        return Sample(lines, page.truth, place % FOLDS)

    def read(self, page: Source, options: Options, wear: int = 0) -> Sample:
        reader = "tesseract" if options.reader == "tesseract" else _digest(reader_file(None))
        file = self.cache / f"{reader}-{options.profile}" / f"{page.name}-{wear}.json"
        if not file.exists():
            lines = read_slots(page.scan(wear), options)
            _keep(file, msgspec.json.encode([[slot.readings for slot in line] for line in lines]))
        readings = msgspec.json.decode(file.read_bytes(), type=Readings)
        return self.sample(page, [list(map(Slot, line)) for line in readings])

    def plain_tesseract(self, page: Source) -> Sample:
        file = self.cache / "text" / f"{page.name}.txt"
        if not file.exists():
            image = Image.fromarray(page.scan().pixels)
            _keep(file, tesserocr.image_to_text(image, "ara", path=str(find_tessdata())).encode())
        return self.sample(page, text_slots(file.read_text("utf-8")))


def lattice_samples(shelf: Shelf) -> Iterator[Sample]:
    """Only pages that the line reader never saw, in every profile, as scanned and worn."""
    for n, page in enumerate(page for page in shelf.pages if page.held_out):
        fuller = shelf.read(page, ACCURATE if n % 8 == 7 else BALANCED)
        yield fuller
        yield _first_readings(fuller)
        yield shelf.read(page, FAST, wear=1)
        yield shelf.read(page, BALANCED if n % 2 else FAST, wear=2)


def readings_samples(shelf: Shelf) -> Iterator[Sample]:
    for n, page in enumerate(shelf.pages[::11]):
        profile = ("thesis", "accurate", "fast", "fast")[n % 4]
        sample = shelf.read(page, Options(profile=profile, reader="tesseract"))
        yield sample
        if profile != "fast":
            yield _first_readings(sample)


def text_samples(shelf: Shelf) -> Iterator[Sample]:
    """Tesseract's text, and some correct text, which teaches the corrector to leave such text alone."""
    for n, page in enumerate(shelf.pages[::2]):
        yield shelf.plain_tesseract(page)
        if n % 2 == 0:
            yield shelf.sample(page, text_slots(page.truth))


SAMPLES = {"lattice": lattice_samples, "readings": readings_samples, "text": text_samples}


def _first_readings(sample: Sample) -> Sample:
    return replace(sample, lines=[[Slot(slot.readings[:1]) for slot in line] for line in sample.lines])


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:12]


def _keep(file: Path, data: bytes) -> None:
    with replacing(file) as temporary:
        temporary.write_bytes(data)


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("output", type=click.Path(file_okay=False, path_type=Path))
@click.option("--head", "kinds", type=click.Choice(KINDS), multiple=True, help="Fit only this head.")
@click.option("--cache", type=click.Path(path_type=Path), help="Where readings are kept between runs.")
def main(data: Path, output: Path, kinds: tuple[str, ...], cache: Path | None) -> None:
    """Fit the voter to DATA's training pages, and write OUTPUT/voter.json."""
    shelf = Shelf(sources(data), cache or cache_folder() / "voter-readings")
    for kind in kinds or KINDS:
        head = fit_head(list(tqdm(SAMPLES[kind](shelf), kind, unit=" pages", disable=None)), Options())
        if kind != "text":
            options = replace(FAST, reader="warraq" if kind == "lattice" else "tesseract")
            pages = [page for page in shelf.pages if page.held_out]
            pages = pages[:: max(1, len(pages) // _SHAPE_PAGES)]
            head = fit_shape_weight([shelf.sample(p, read_slots(p.scan(), options)) for p in pages], head)
        save_heads({kind: head}, output / FILE_NAME)


if __name__ == "__main__":
    main()
