"""The comparison table: every profile, baseline and component on the same pages, as Markdown.

    python -m ops.compare newspaper=DATA/newspaper/dev books=DATA/books/dev --keep DIR [--extra-lm FILE]

A folder holds pages and their NAME.gt.txt. Rows share a page's segmentation and readings wherever they can.
What each row made of each page stays in --keep, so a run resumes; empty that folder after any change.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TextIO

import click
import numpy as np
from tqdm import tqdm

from ops.compare_rows import DEFAULT, SINGLE_READERS, TESSERACT, Outcome, Variant, outcomes_of, rows
from ops.pages import transcribed_scans
from warraq.common.errors import WarraqError
from warraq.evaluation import Evaluation, count_errors, paired_test, relative_decrease

_CALIBRATION_BINS = 10

Results = Mapping[str, Mapping[str, Outcome]]
"""One set of pages: by row, then by page."""


def evaluation(outcomes: Mapping[str, Outcome]) -> Evaluation:
    return Evaluation(Path(), {page: count_errors(o.truth, o.text) for page, o in outcomes.items()}, ())


def comparison(sets: Mapping[str, Results], chosen: Sequence[Variant]) -> Iterator[list[str]]:
    yield ["", *(f"{name} {measure}" for name in sets for measure in ("WER", "CER", "p"))]
    scores = [{row: evaluation(outcomes) for row, outcomes in results.items()} for results in sets.values()]
    for row in chosen:
        cells = [row.name]
        for score in scores:
            own, other = score[row.name], score.get(row.against or "")
            test = paired_test(other, own) if other else None
            p = "" if test is None else "<0.001" if test.p < 0.001 else f"{test.p:.3f}"
            cells += [_percent(own.total.rate("wer")), _percent(own.total.rate("cer")), p]
        yield cells


def vote_measures(results: Results) -> Iterator[tuple[str, float | None]]:
    if DEFAULT not in results:
        return
    outcomes = results[DEFAULT].values()
    if singles := [evaluation(results[row]) for row in SINGLE_READERS if row in results]:
        best = min(singles, key=lambda single: single.total.word_edits)
        yield (
            "The best single reader's errors that the vote removes",
            relative_decrease(best, evaluation(results[DEFAULT])),
        )
    yield (
        "Right words that the vote changes",
        _share(sum(o.spoilt for o in outcomes), sum(o.right for o in outcomes)),
    )
    if judged := sorted((pair for outcome in outcomes for pair in outcome.judged), key=lambda pair: pair[0]):
        confidences, right, right_letters = np.array(judged).T
        for name, wrong in (("Misread words", 1 - right), ("Words with misread letters", 1 - right_letters)):
            yield (
                f"{name} that are in the least confident 10%",
                _share(wrong[: len(wrong) // 10].sum(), wrong.sum()),
            )
        bins = np.minimum(confidences * _CALIBRATION_BINS, _CALIBRATION_BINS - 1).astype(int)
        yield (
            "Expected calibration error",
            _share(np.abs(np.bincount(bins, confidences - right)).sum(), len(right)),
        )


def corrector_measures(results: Results, chosen: Sequence[Variant]) -> Iterator[tuple[str, float | None]]:
    for row in chosen:
        if row.method and TESSERACT in results:
            removed = relative_decrease(evaluation(results[TESSERACT]), evaluation(results[row.name]))
            yield f"Tesseract's errors that `correct --method {row.method}` removes", removed
            outcomes = results[row.name].values()
            changed = _share(sum(o.spoilt for o in outcomes), sum(o.right for o in outcomes))
            yield f"Transcribed words that `correct --method {row.method}` changes", changed


def report(sets: Mapping[str, Results], chosen: Sequence[Variant]) -> str:
    measures = [dict([*vote_measures(r), *corrector_measures(r, chosen)]) for r in sets.values()]
    summary = [["", *sets], *([name, *(_percent(m.get(name)) for m in measures)] for name in measures[0])]
    note = (
        "p is from a paired t-test over the pages' word error rates: against plain Tesseract for `correct`\n"
        "and the default, against `thesis` for its variants, and against the default for every other row."
    )
    return "\n\n".join([_markdown(list(comparison(sets, chosen))), note, _markdown(summary)]) + "\n"


def _share(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole else None


def _percent(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}%"


def _markdown(table: Sequence[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(table[0]) - 1)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (table[0], rule, *table[1:]))


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, required=True, metavar="NAME=FOLDER...")
@click.option("--keep", type=click.Path(path_type=Path), required=True, help="Where outcomes are kept.")
@click.option("--extra-lm", type=click.Path(exists=True), help="A language model with a user's corpus added.")
@click.option("--rows", "pattern", default="", help="Only the rows whose names match this expression.")
@click.option("--every", type=click.IntRange(1), default=1, help="Only every Nth page.")
@click.option("--jobs", type=click.IntRange(1), help="How many processes; by default one for each core.")
@click.option("-o", "--output", type=click.File("w", "utf-8"), default="-", help="The Markdown file.")
def main(
    folders: tuple[str, ...],
    keep: Path,
    extra_lm: str | None,
    pattern: str,
    every: int,
    jobs: int | None,
    output: TextIO,
) -> None:
    chosen = [row for row in rows(extra_lm) if re.search(pattern, row.name)]
    sets: dict[str, Results] = {}
    try:
        with ProcessPoolExecutor(jobs) as pool:
            for name, _, folder in (given.rpartition("=") for given in folders):
                name = name or Path(folder).name
                pages = transcribed_scans(Path(folder))[::every]
                tasks = {page.stem: pool.submit(outcomes_of, page, chosen, keep / name) for page in pages}
                done = {page: task.result() for page, task in tqdm(tasks.items(), name, disable=None)}
                sets[name] = {row.name: {page: done[page][row.name] for page in done} for row in chosen}
    except WarraqError as error:
        raise click.ClickException(str(error)) from error
    output.write(report(sets, chosen))


if __name__ == "__main__":
    main()
