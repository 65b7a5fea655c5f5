"""Scoring OCR output against transcriptions, and comparing outputs."""

from warraq.evaluation.comparison import anova, paired_test, relative_decrease
from warraq.evaluation.measures import MEASURES, Errors, count_errors
from warraq.evaluation.pages import Evaluation, evaluate

__all__ = [
    "MEASURES",
    "Errors",
    "Evaluation",
    "anova",
    "count_errors",
    "evaluate",
    "paired_test",
    "relative_decrease",
]
