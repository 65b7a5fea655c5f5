"""The second reader's recipe: python -m warraq.lm_build.reader.shipped_second DATA OUTPUT_FOLDER.

It starts from the shipped reader, and is taught apart from it so that the two make different errors: on
widened lines, with more real print and more wear.
"""

from pathlib import Path

import click
import torch

from warraq.common.resources import READER_FILE, SECOND_READER_FILE, shipped
from warraq.common.threads import keep_to_one_thread
from warraq.lm_build.learning import Schedule
from warraq.lm_build.reader import export
from warraq.lm_build.reader.samples import Mixture
from warraq.lm_build.reader.shipped import kept_lines
from warraq.lm_build.reader.training import train
from warraq.lm_build.synth.fonts import find_fonts
from warraq.lm_build.synth.training_text import training_corpus
from warraq.workers.recognition.versions import WIDER, version_named

SCHEDULE = Schedule(11000, 1.1e-3, 1e-5, settled_after=0.92)
RENDERED_SHARE, WORN_SHARE = 0.58, 0.22


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
def main(data: Path, output: Path) -> None:
    keep_to_one_thread()
    start = shipped(READER_FILE)
    scanned, corpus = kept_lines(data, start, output), training_corpus(data)
    mixture = Mixture(scanned, RENDERED_SHARE, corpus, find_fonts(), WORN_SHARE, version_named(WIDER).stretch)
    torch.manual_seed(1)
    network = export.load(start)
    train(network, mixture, SCHEDULE, output / "second.checkpoint", "second")
    export.save(network, output / SECOND_READER_FILE, mixture)


if __name__ == "__main__":
    main()
