"""Evaluations as tables for people and as JSON for programs. The first output is the baseline."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from warraq.common.errors import one_line
from warraq.evaluation import structure
from warraq.evaluation.comparison import Significance, anova, paired_test, relative_decrease
from warraq.evaluation.measures import MEASURES, Errors
from warraq.evaluation.pages import Evaluation

_TITLES = ("WER", "CER", "NWER", "missed")


def as_json(evaluations: Sequence[Evaluation], strict: bool) -> dict[str, Any]:
    baseline, *others = evaluations
    outputs: list[dict[str, Any]] = [
        {
            "path": str(evaluation.output),
            **_figures(evaluation.total),
            "absent": evaluation.absent,
            "pages": {name: _figures(page) for name, page in evaluation.pages.items()},
        }
        for evaluation in evaluations
    ]
    for output, other in zip(outputs[1:], others, strict=True):
        output["relative_decrease"] = {m: _rounded(relative_decrease(baseline, other, m)) for m in MEASURES}
        output["paired_test"] = {m: _plain(paired_test(baseline, other, m)) for m in MEASURES}
    report = {"format": "warraq.evaluation", "version": 1, "strict": strict, "outputs": outputs}
    return report | ({"anova": {m: _plain(anova(evaluations, m)) for m in MEASURES}} if others else {})


def _figures(errors: Errors) -> dict[str, float | None]:
    return {**{measure: _rounded(errors.rate(measure)) for measure in MEASURES}, **asdict(errors)}


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def _plain(test: Significance | None) -> dict[str, Any] | None:
    return asdict(test) if test else None


def as_lines(evaluations: Sequence[Evaluation], each_page: bool) -> Iterator[str]:
    yield _row("words", _TITLES, "")
    for evaluation in evaluations:
        if each_page:
            yield from (_errors_row(page, name) for name, page in evaluation.pages.items())
        pages = f"{len(evaluation.pages)} page{'s' * (len(evaluation.pages) != 1)}"
        yield _errors_row(evaluation.total, f"total of {pages} in {evaluation.output}")
    baseline, *others = evaluations
    for other in others:
        yield f"\n{one_line(str(other.output))} against {one_line(str(baseline.output))}"
        yield _row(
            "", [_percent(relative_decrease(baseline, other, m)) for m in MEASURES], "relative decrease"
        )
        yield from _test_rows([paired_test(baseline, other, m) for m in MEASURES], "paired t")
    if others:
        yield "\nOne-way ANOVA over the pages' rates"
        yield from _test_rows([anova(evaluations, m) for m in MEASURES], "F")


def structure_as_json(tallies: Mapping[Path, Mapping[str, structure.Tally]]) -> dict[str, Any]:
    outputs = [
        {
            "path": str(output),
            **sum(own.values(), structure.Tally()).scores(),
            "documents": {name: tally.scores() for name, tally in own.items()},
        }
        for output, own in tallies.items()
    ]
    return {"format": "warraq.structure-evaluation", "version": 1, "outputs": outputs}


def structure_as_lines(
    tallies: Mapping[Path, Mapping[str, structure.Tally]], each_document: bool
) -> Iterator[str]:
    yield _row("words", structure.MEASURES, "")
    for output, own in tallies.items():
        total = f"total of {len(own)} in {output}", sum(own.values(), structure.Tally())
        for name, tally in [*own.items()] * each_document + [total]:
            scores = tally.scores()
            yield _row(str(tally.among["wer"]), [_percent(scores.get(m)) for m in structure.MEASURES], name)


def _errors_row(errors: Errors, name: str) -> str:
    return _row(str(errors.words), [_percent(errors.rate(measure)) for measure in MEASURES], name)


def _test_rows(tests: Sequence[Significance | None], name: str) -> Iterator[str]:
    freedom = next((f"({', '.join(map(str, test.freedom))})" for test in tests if test), "")
    yield _row("", [f"{test.statistic:.2f}" if test else "-" for test in tests], name + freedom)
    yield _row("", [f"{test.p:.2g}" if test else "-" for test in tests], "p")


def _percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}%"


def _row(words: str, cells: Sequence[str], name: str) -> str:
    # The name comes last, where an Arabic one cannot disturb the columns.
    return f"{words:>8} {' '.join(f'{cell:>9}' for cell in cells)}  {one_line(name)}".rstrip()
