"""warraq train"""

import shutil
from pathlib import Path

import click

from warraq.cli.flags import reading_options, setting
from warraq.common.errors import SettingError
from warraq.common.files import unwritable
from warraq.common.options import Options
from warraq.common.resources import MODEL_PARTS, READER_FILE, STRUCTURE_FILE, VOTER_FILE
from warraq.lm_build.extra import check_can_train
from warraq.lm_build.reader.labels import UNRELIABLE

_FINE_TUNING_STEPS, _SCRATCH_STEPS = 400, 6000
_FILES = {"reader": READER_FILE, "voter": VOTER_FILE, "structure": STRUCTURE_FILE}


@click.command("train")
@click.argument("truth", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="The new model's folder."
)
@setting(
    "--part",
    type=click.Choice(list(_FILES)),
    default="reader",
    help="What to train. Fit the voter on pages that the reader was not trained on.",
)
@setting(
    "--steps",
    type=click.IntRange(1),
    help=f"Batches of about 18 lines, or 6 pages for the structure.  "
    f"[default: {_FINE_TUNING_STEPS}, or {_SCRATCH_STEPS} from scratch]",
)
@click.option("--from-scratch", is_flag=True, help="Start from random weights instead of fine-tuning.")
@setting(
    "--unreliable",
    metavar="LIST",
    default="",
    help=f"What the transcriptions do not copy from the print, with commas: {', '.join(UNRELIABLE)}.",
)
@setting("--seed", type=int, default=0, help="Seeds the order and the damage of the lines.")
@reading_options("model", "lm")
def command(
    truth: tuple[Path, ...],
    output: Path,
    part: str,
    steps: int | None,
    from_scratch: bool,
    unreliable: str,
    seed: int,
    options: Options,
) -> None:
    """Fine-tune the reader on your own print, or the voter or the structure model. Use it with --model.

    TRUTH is images or folders of them. Beside each line or page image goes NAME.gt.txt, or PAGE or
    ALTO XML. A plain transcription needs no line breaks. For the structure, beside each scan goes its
    corrected page document, NAME.json. After a stop, the same command goes on from its last checkpoint.
    """
    from warraq.lm_build.reader.ground_truth import find_truth

    doubted = frozenset(filter(None, map(str.strip, unreliable.split(","))))
    if strange := doubted - set(UNRELIABLE):
        raise SettingError(f"unreliable cannot be {min(strange)!r}; choose from {', '.join(UNRELIABLE)}")
    if part != "voter":
        check_can_train()
    if part == "structure":
        from warraq.lm_build.structure.tuning import corrected_pages, train_structure

        pages, truths = corrected_pages(truth), []
    else:
        truths = find_truth(truth)
    try:
        output.mkdir(parents=True, exist_ok=True)
        if part == "structure":
            train_structure(pages, output, options, steps or _FINE_TUNING_STEPS, seed, click.echo)
        elif part == "voter":
            from warraq.lm_build.voter import fit_voter

            click.echo(fit_voter([(page.scan(), page.text) for page in truths], options, output))
        else:
            from warraq.lm_build.reader.tuning import train_reader

            train_reader(
                truths,
                output,
                base=options.model,
                from_scratch=from_scratch,
                steps=steps or (_SCRATCH_STEPS if from_scratch else _FINE_TUNING_STEPS),
                unreliable=doubted,
                seed=seed,
                report=click.echo,
            )
        for name in set(MODEL_PARTS) - {_FILES[part]}:
            _carry_over(options.model, output, name)
    except OSError as error:
        raise unwritable(output, error) from error
    click.echo(f"use it with: warraq ocr --model {output} ...")


def _carry_over(base: str | None, output: Path, name: str) -> None:
    """A part that was not trained stays as it was in the model that training started from."""
    if base and (source := Path(base) / name).is_file() and source != (output / name).resolve():
        shutil.copyfile(source, output / name)
