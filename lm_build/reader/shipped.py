"""The recipe of the shipped reader: python -m warraq.lm_build.reader.shipped DATA OUTPUT_FOLDER."""

import bz2
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from random import Random

import click
import numpy as np
import torch
from PIL import Image

from warraq.common.resources import READER_FILE
from warraq.lm_build.reader import export
from warraq.lm_build.reader.ground_truth import cut_samples, find_truth
from warraq.lm_build.reader.labels import ALPHABET, UNRELIABLE, to_label
from warraq.lm_build.reader.network import Network
from warraq.lm_build.reader.samples import Mixture, Sample, shrunk
from warraq.lm_build.reader.training import Schedule, train
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.wording import usable_paragraphs
from warraq.lm_build.voter.collection import Source, sources

# The first stage has no newspaper lines; each later one aligns them anew with the reader so far.
STAGES = (
    (Schedule(1100, 3e-3, 2.7e-3), 0.8),
    (Schedule(2400, 2.7e-3, 1.7e-3), 0.64),
    (Schedule(4700, 1.7e-3, 2e-5, settled_after=0.87), 0.72),
    (Schedule(7800, 1.4e-3, 1e-5, settled_after=0.9), 0.68),
)


def book_lines(data: Path) -> Iterator[Sample]:
    for run in _to_train_on(data, newspaper=False):
        # All four type their digits in ASCII; one prints final ya without dots but types it with them.
        unreliable = frozenset({"digits", "ya"} if run.collection == "jahiz" else {"digits"})
        for path in run.images:
            text = to_label(path.with_suffix(".gt.txt").read_text("utf-8"))
            if run.collection == "ibnathir":  # It prints the ligature, which its transcription spells out.
                text = re.sub("صلعم|صلى الله عليه (وآله )?وسلم", "ﷺ", text)
            text = re.sub(r"(?<!\S)و (?=\w)", "و", text)  # Typists detach it; printers do not.
            if set(text) <= set(ALPHABET):
                yield Sample(shrunk(np.asarray(Image.open(path).convert("L"))), text, unreliable)


def newspaper_lines(data: Path, model: Path) -> Iterator[Sample]:
    for truth in find_truth([clipping.images[0] for clipping in _to_train_on(data, newspaper=True)]):
        samples = cut_samples(truth, str(model), frozenset(UNRELIABLE))
        yield from (sample for sample in samples if set(sample.text) <= set(ALPHABET))


def _to_train_on(data: Path, newspaper: bool) -> list[Source]:
    return [s for s in sources(data) if not s.held_out and (s.collection == "newspaper") == newspaper]


def paragraphs(data: Path) -> list[str]:
    random, chosen = Random(0), []
    for name, share in (("wikipedia", 0.15), ("modern-books", 0.05), ("classical", 0.06)):
        with bz2.open(data / f"corpus/{name}.txt.bz2", "rt", encoding="utf-8") as corpus:
            # Short pieces, so that a random piece is a random place in the text.
            chosen += [line[:400].rpartition(" ")[0] for line in corpus if random.random() < share]
    return usable_paragraphs(chosen)


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
@click.option("--stages", type=click.IntRange(1), default=len(STAGES), help="Stop after this many stages.")
def main(data: Path, output: Path, stages: int) -> None:
    torch.manual_seed(0)
    network = Network(ALPHABET)
    books, text, typecase = list(book_lines(data)), paragraphs(data), find_fonts()
    for number, (schedule, rendered_share) in enumerate(STAGES[:stages], 1):
        result = output / f"stage-{number}.onnx"
        if result.exists():
            network = export.load(result)
            continue
        newspaper = list(newspaper_lines(data, output / f"stage-{number - 1}.onnx")) if number > 1 else []
        click.echo(f"stage {number}: {len(books)} book lines, {len(newspaper)} newspaper lines", err=True)
        # The books show four typefaces and the newspaper one, so their lines count twice.
        mixture = Mixture(2 * books + newspaper, rendered_share, text, typecase)
        train(network, mixture, schedule, output / f"stage-{number}.checkpoint", f"stage {number}")
        export.save(network, result, mixture)
    shutil.copyfile(result, output / READER_FILE)


if __name__ == "__main__":
    main()
