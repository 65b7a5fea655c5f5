"""The recipe of the shipped voter: python -m warraq.lm_build.voter.shipped DATA OUTPUT_FOLDER."""

import functools
import hashlib
import multiprocessing
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import click
import msgspec
import tesserocr
from PIL import Image
from tqdm import tqdm

from warraq.common.files import replacing
from warraq.common.options import Options
from warraq.common.resources import READER_FILE, VOTER_FILE, cache_folder, shipped
from warraq.common.stages import Slot, SlotReading
from warraq.common.threads import keep_to_one_thread
from warraq.lm_build.voter.fitting import FOLDS, Sample, fit_head, fit_shape_weight
from warraq.lm_build.voter.refit import read_slots
from warraq.lm_build.voter.training_pages import TrainingPage, training_pages
from warraq.workers.recognition.tesseract import find_tessdata
from warraq.workers.voting.correction.text import text_slots
from warraq.workers.voting.learned.model import KINDS, save_heads

FAST, BALANCED, ACCURATE = (Options(profile=name) for name in ("fast", "balanced", "accurate"))
WITHOUT_TESSERACT = Options(reader="warraq")
_SHAPE_PAGES = 8

Readings = list[list[tuple[SlotReading, ...]]]


@dataclass(frozen=True)
class ReadingCache:
    """The training pages, and a folder that keeps their readings between runs."""

    pages: Sequence[TrainingPage]
    cache: Path

    def sample(self, page: TrainingPage, lines: Sequence[Sequence[Slot]]) -> Sample:
        # A book is a fold of its own, so that its candidates come from the confusions of other type.
        books = sorted({other.collection for other in self.pages if len(other.images) > 1})
        place = books.index(page.collection) if page.collection in books else self.pages.index(page)
        return Sample(lines, page.truth, place % FOLDS)

    def read(self, page: TrainingPage, options: Options, wear: int = 0) -> Sample:
        reader = "tesseract" if options.reader == "tesseract" else _digest(READER_FILE)
        file = (
            self.cache
            / f"{reader}-{options.profile}{'-alone' * (options.reader == 'warraq')}"
            / f"{page.name}-{wear}.json"
        )
        if not file.exists():
            lines = read_slots(page.scan(wear), options)
            _keep(file, msgspec.json.encode([[slot.readings for slot in line] for line in lines]))
        readings = msgspec.json.decode(file.read_bytes(), type=Readings)
        return self.sample(page, [list(map(Slot, line)) for line in readings])

    def plain_tesseract(self, page: TrainingPage) -> Sample:
        file = self.cache / "text" / f"{page.name}.txt"
        if not file.exists():
            image = Image.fromarray(page.scan().pixels)
            _keep(file, tesserocr.image_to_text(image, "ara", path=str(find_tessdata())).encode())
        return self.sample(page, text_slots(file.read_text("utf-8")))


def pages_for(kind: str, pages: Sequence[TrainingPage]) -> Sequence[TrainingPage]:
    """The line reader is too sure of the pages that it trained on, so its head gets only the others."""
    return {
        "lattice": [page for page in pages if page.held_out],
        "readings": pages[::11],
        "text": pages[::2],
    }[kind]


def samples_of(kind: str, cached: ReadingCache, n: int, page: TrainingPage) -> list[Sample]:
    """What a head learns from the nth of its pages."""
    if kind == "lattice":
        # The reader seldom errs on these pages as they are, so most lessons come from worn copies.
        profiles = (
            ACCURATE if n % 8 < 4 else replace(ACCURATE, reader="warraq"),
            BALANCED,
            WITHOUT_TESSERACT,
            BALANCED,
        )
        copies = [cached.read(page, profiles[(n + wear) % 4], wear) for wear in range(4)]
        copies.append(copies[0])  # Or the worn ones would make it too ready to change a clean page.
        return [*copies, *map(_first_readings, copies[n % 2 :: 2])]
    if kind == "readings":
        profile = ("thesis", "accurate", "fast", "fast")[n % 4]
        sample = cached.read(page, Options(profile=profile, reader="tesseract"))
        return [sample] if profile == "fast" else [sample, _first_readings(sample)]
    # Correct text teaches the corrector to leave such text alone.
    correct = [] if n % 2 else [cached.sample(page, text_slots(page.truth))]
    return [cached.plain_tesseract(page), *correct]


def _first_readings(sample: Sample) -> Sample:
    return replace(sample, lines=[[Slot(slot.readings[:1]) for slot in line] for line in sample.lines])


def _digest(name: str) -> str:
    return hashlib.sha256(shipped(name).read_bytes()).hexdigest()[:12]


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
    keep_to_one_thread()  # For the processes that read.
    cached = ReadingCache(training_pages(data), cache or cache_folder() / "voter-readings")
    for kind in kinds or KINDS:
        pages = pages_for(kind, cached.pages)
        with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
            read = pool.map(functools.partial(samples_of, kind, cached), range(len(pages)), pages)
            samples = [sample for own in tqdm(read, kind, len(pages), disable=None) for sample in own]
        head = fit_head(samples, Options())
        if kind != "text":
            options = replace(FAST, reader="warraq" if kind == "lattice" else "tesseract")
            few = pages[:: max(1, len(pages) // _SHAPE_PAGES)]
            head = fit_shape_weight([cached.sample(p, read_slots(p.scan(), options)) for p in few], head)
        save_heads({kind: head}, output / VOTER_FILE)


if __name__ == "__main__":
    main()
