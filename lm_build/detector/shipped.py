"""The recipe of the shipped detector: python -m warraq.lm_build.detector.shipped DATA LINES START OUTPUT.

LINES holds page documents (`warraq ocr -f json`) of scans in DATA's newspaper/train and journals/train-pages.
START is the detector whose weights it starts from.
"""

import functools
import hashlib
import itertools
import pickle
from collections.abc import Iterator
from pathlib import Path
from random import Random

import click
import numpy as np
import torch
from PIL import Image

from warraq.common.document import Document
from warraq.common.files import replacing
from warraq.common.resources import DETECTOR_FILE
from warraq.common.threads import keep_to_one_thread
from warraq.lm_build.detector.artwork import Artwork
from warraq.lm_build.detector.examples import Example
from warraq.lm_build.detector.network import Network, as_input, inherit, save
from warraq.lm_build.detector.scanned_pages import scanned_example
from warraq.lm_build.detector.stock import rendered_stock, scanned_stock
from warraq.lm_build.detector.training import Material, batch_loss
from warraq.lm_build.learning import Schedule, fit
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.training_text import training_corpus
from warraq.lm_build.voter.training_pages import training_pages

_RENDERED_STOCKS, _SCANNED_STOCKS, _ARTWORKS = 1500, 500, 150
_LINES_TO_A_STOCK = 3
_CALIBRATION_BATCHES = 12


def gather(data: Path, lines: Path) -> Material:
    random, corpus, typecase = Random(0), training_corpus(data), find_fonts()
    stocks = [rendered_stock(corpus, typecase, random) for _ in range(_RENDERED_STOCKS)]
    scans = sorted(
        [
            *(data / "books" / "train-lines").glob("*/*.png"),
            *(data / "journals" / "train-lines").glob("*.png"),
            *(path for run in training_pages(data) if run.collection == "typeface" for path in run.images),
        ]
    )
    for start in random.sample(range(len(scans)), _SCANNED_STOCKS):
        images = [
            np.asarray(Image.open(path).convert("L")) for path in scans[start : start + _LINES_TO_A_STOCK]
        ]
        stocks.append(scanned_stock(images, random.choice(stocks)))
    return Material(
        [s for s in stocks if s.words], Artwork.made(typecase, _ARTWORKS, random), list(_scanned(data, lines))
    )


def _scanned(data: Path, lines: Path) -> Iterator[Example]:
    for source in training_pages(data):
        if len(source.images) == 1 and (found := lines / f"{source.images[0].stem}.json").exists():
            page = Document.from_json(found.read_bytes(), str(found)).pages[0]
            if example := scanned_example(source.scan(), page):
                yield example


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.argument("lines", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("start", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
@click.option("--steps", type=click.IntRange(1), default=8500, show_default=True)
@click.option("--rate", type=float, default=2e-3, show_default=True, help="The first learning rate.")
def main(data: Path, lines: Path, start: Path, output: Path, steps: int, rate: float) -> None:
    keep_to_one_thread()
    if not (kept := output / "material.pickle").exists():
        with replacing(kept) as temporary:
            temporary.write_bytes(pickle.dumps(gather(data, lines)))
    material = pickle.loads(kept.read_bytes())
    torch.manual_seed(0)
    # Three crops are too few to normalise by, so the statistics that the start shows stay fixed.
    network, schedule = Network(), Schedule(steps, rate, 2e-5, settled_after=0)
    examples = [
        as_input(b.pixels) for b in itertools.islice(material.batches("calibration"), _CALIBRATION_BATCHES)
    ]
    inherit(network, start, torch.cat(examples))
    # The start names the seed, so that a further run sees new pages.
    seed, loss = hashlib.sha256(start.read_bytes()).hexdigest(), functools.partial(batch_loss, network)
    fit(network, material.batches, loss, schedule, output / "detector.checkpoint", seed)
    save(network, output / DETECTOR_FILE, examples)


if __name__ == "__main__":
    main()
