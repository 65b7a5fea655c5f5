"""`warraq eval`."""

import json
import logging
from pathlib import Path

import click

from warraq.cli.flags import reading_options, setting
from warraq.common.errors import one_line
from warraq.common.options import Options

log = logging.getLogger(__name__)


@click.command()
@click.argument("truth", type=click.Path(path_type=Path))
@click.argument("outputs", nargs=-1, required=True, type=click.Path(path_type=Path))
@setting("--strict", is_flag=True, help="Count hamza on alef, and alef maqsura against ya, as errors too.")
@setting(
    "--structure", is_flag=True, help="Score NAME.md against NAME.gt.md: headings, tables, notes and bold."
)
@setting("--pages/--no-pages", default=None, show_default="for one output", help="List every page.")
@setting("--json", "to_json", is_flag=True, help="Print JSON, with every page.")
@reading_options("lm")
def command(
    truth: Path,
    outputs: tuple[Path, ...],
    strict: bool,
    structure: bool,
    pages: bool | None,
    to_json: bool,
    options: Options,
) -> None:
    """Score OCR output against transcriptions: WER, CER, non-word rate and missed words.

    TRUTH is a folder of NAME.gt.txt, PAGE or ALTO files, and each of OUTPUTS a folder of NAME.txt, PAGE or
    ALTO files. Single files do too. Further outputs are compared with the first.

    \b
    warraq eval truth/ out/
    warraq eval truth/ tesseract/ warraq/ --json
    warraq eval truth/ out/ --structure
    """
    if structure:
        click.echo(_structure_report(truth, outputs, len(outputs) == 1 if pages is None else pages, to_json))
        return
    from warraq.common.ngram import open_model
    from warraq.evaluation import evaluate
    from warraq.evaluation.report import as_json, as_lines

    evaluations = [evaluate(truth, output, strict, open_model(options.lm)) for output in outputs]
    for evaluation in evaluations:
        if absent := evaluation.absent:
            message = f"{evaluation.output} lacks {len(absent)} of {len(evaluation.pages)} pages"
            log.warning("%s", one_line(f"{message}, such as {absent[0]}.txt; they count as empty"))
    if to_json:
        click.echo(json.dumps(as_json(evaluations, strict)))
    else:
        click.echo("\n".join(as_lines(evaluations, len(outputs) == 1 if pages is None else pages)))


def _structure_report(truth: Path, outputs: tuple[Path, ...], each_document: bool, to_json: bool) -> str:
    from warraq.evaluation.report import structure_as_json, structure_as_lines
    from warraq.evaluation.structure import evaluate_structure

    tallies = {output: evaluate_structure(truth, output) for output in outputs}
    return (
        json.dumps(structure_as_json(tallies))
        if to_json
        else "\n".join(structure_as_lines(tallies, each_document))
    )
