"""The recipe of the shipped structure model: python -m warraq.lm_build.structure.shipped DATA LINES OUTPUT.

LINES holds page documents (`warraq ocr -f json`) of DATA's newspaper/train and journals/train-pages.
OUTPUT keeps the pages as they are drawn and read, so the same command goes on after a stop.
"""

import pickle
from pathlib import Path

import click

from warraq.common.files import replacing
from warraq.common.options import Options
from warraq.common.resources import STRUCTURE_FILE
from warraq.common.threads import keep_to_one_thread
from warraq.lm_build.learning import Schedule
from warraq.lm_build.structure.drawing import kept_examples
from warraq.lm_build.structure.measuring import mistakes
from warraq.lm_build.structure.pages import templates
from warraq.lm_build.structure.pages.wording import Library
from warraq.lm_build.structure.scanned_pages import scanned_examples
from warraq.lm_build.structure.training import trained, untrained
from warraq.lm_build.synth.fonts import find_fonts

_HELD_OUT_PAGES = 300


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.argument("lines", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
@click.option("--pages", type=click.IntRange(100), default=8000, show_default=True, help="How many to draw.")
@click.option("--steps", type=click.IntRange(1), default=30000, show_default=True)
def main(data: Path, lines: Path, output: Path, pages: int, steps: int) -> None:
    keep_to_one_thread()
    material = Library.of(data), find_fonts(), Options()
    examples = list(kept_examples(output / "drawn", templates.TRAINING, pages, *material))
    held_out = list(kept_examples(output / "held-out", templates.HELD_OUT, _HELD_OUT_PAGES, *material))
    if not (scanned := output / "scanned.pickle").exists():
        with replacing(scanned) as temporary:
            temporary.write_bytes(pickle.dumps(list(scanned_examples(data, lines, Options()))))
    examples += pickle.loads(scanned.read_bytes())
    model = trained(
        untrained(examples), examples, Schedule(steps, 2e-3, 1e-5), output / "structure.checkpoint", "0"
    )
    model.save(output / STRUCTURE_FILE)
    click.echo(
        f"On {len(held_out)} pages of templates that were kept out of training:\n{mistakes(model, held_out)}"
    )


if __name__ == "__main__":
    main()
