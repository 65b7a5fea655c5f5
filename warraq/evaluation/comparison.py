"""Whether outputs differ by more than chance, judged by their rates on each page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warraq.evaluation.pages import Evaluation

# Rates that differ by less than this differ only by rounding.
_NO_SPREAD = 1e-9


@dataclass(frozen=True)
class Significance:
    statistic: float
    freedom: tuple[int, ...]
    p: float


def relative_decrease(baseline: Evaluation, other: Evaluation, measure: str = "wer") -> float | None:
    """The per cent of the baseline's errors that `other` is rid of; None if the baseline has none."""
    before, after = baseline.total.rate(measure), other.total.rate(measure)
    return 100 * (before - after) / before if before and after is not None else None


def anova(evaluations: Sequence[Evaluation], measure: str = "wer") -> Significance | None:
    """One-way ANOVA's F. None if rates do not vary from page to page, as with a single page."""
    from scipy.stats import f_oneway

    groups = np.array([_page_rates(evaluation, measure) for evaluation in evaluations])
    if np.ptp(groups, axis=1).max() < _NO_SPREAD:
        return None
    result = f_oneway(*groups)
    return Significance(
        float(result.statistic), (len(groups) - 1, groups.size - len(groups)), float(result.pvalue)
    )


def paired_test(baseline: Evaluation, other: Evaluation, measure: str = "wer") -> Significance | None:
    """The paired t-test, positive if `other` is better. None if every page differs by the same amount."""
    from scipy.stats import ttest_1samp

    gains = np.subtract(_page_rates(baseline, measure), _page_rates(other, measure))
    if np.ptp(gains) < _NO_SPREAD:
        return None
    result = ttest_1samp(gains, 0)
    return Significance(float(result.statistic), (len(gains) - 1,), float(result.pvalue))


def _page_rates(evaluation: Evaluation, measure: str) -> list[float]:
    return [rate for page in evaluation.pages.values() if (rate := page.rate(measure)) is not None]
