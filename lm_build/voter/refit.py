"""Refitting the voter to a user's pages, and keeping the result only if it does better on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from warraq.common.errors import OutputError
from warraq.common.options import Options
from warraq.common.resources import VOTER_FILE
from warraq.common.stages import Scan, Slot
from warraq.lm_build.voter.fitting import FOLDS, NothingToLearnError, Sample, fit_head
from warraq.lm_build.voter.labels import scored, word_errors
from warraq.workers import pipeline
from warraq.workers.voting.learned import decision as learned
from warraq.workers.voting.learned.context import PageContext
from warraq.workers.voting.learned.model import Head, open_head, save_heads
from warraq.workers.voting.lexicon import open_lexicon
from warraq.workers.voting.page import kind_of


@dataclass(frozen=True)
class Refit:
    """Word errors on the pages. `after` is cross-validated: no page is judged by a voter that saw it."""

    words: int
    before: int
    after: int
    adopted: bool
    """Whether the refitted voter was written. If not, the folder holds the earlier one."""

    def __str__(self) -> str:
        before = f"The voter made {self.before} errors in {self.words} words"
        if self.adopted:
            return f"{before}; refitted, it makes {self.after} on pages that it has not seen."
        return f"{before}. Refitting showed no clear gain, so it stays as it was; more pages may help."


def fit_voter(pages: Sequence[tuple[Scan, str]], options: Options, folder: Path) -> Refit:
    """Write folder/voter.json. The pages must be ones that the reader in `options` did not train on."""
    samples = [Sample(read_slots(scan, options), truth, n % FOLDS) for n, (scan, truth) in enumerate(pages)]
    return refit(samples, options, folder)


def refit(samples: Sequence[Sample], options: Options, folder: Path) -> Refit:
    kind = kind_of([line for sample in samples for line in sample.lines])
    head = open_head(options, kind)
    before = [_errors(sample, head, options) for sample in samples]
    after = _cross_validated(samples, head, options) or before
    # The gain must exceed its standard error, or a few pages would be fitted to their own luck.
    gains = [old - new for old, new in zip(before, after, strict=True)]
    adopted = sum(gains) > max(2.0, math.hypot(*gains))
    try:
        save_heads({kind: fit_head(samples, options, head) if adopted else head}, folder / VOTER_FILE)
    except OSError as error:
        raise OutputError(f"{folder}: cannot write the voter: {error.strerror}; check the folder") from error
    words = sum(len(scored(sample.truth).split()) for sample in samples)
    return Refit(words, sum(before), sum(after if adopted else before), adopted)


def read_slots(scan: Scan, options: Options) -> list[list[Slot]]:
    layout = pipeline.segment(scan, options)
    pieces = pipeline.arranged(layout, pipeline.read_rounds(layout, options), options).pieces
    return pipeline.slots(pieces, replace(options, enable=("shape",)))


def _cross_validated(samples: Sequence[Sample], earlier: Head, options: Options) -> list[int] | None:
    # Learning without the optional image evidence is far quicker, and leaves its weight as it is.
    plain = replace(options, enable=())
    try:
        heads = {
            fold: fit_head([sample for sample in samples if sample.fold != fold], plain, earlier)
            for fold in {sample.fold for sample in samples}
        }
    except NothingToLearnError:
        return None
    return [_errors(sample, heads[sample.fold], options) for sample in samples]


def _errors(sample: Sample, head: Head, options: Options) -> int:
    verdicts = learned.vote(PageContext(sample.lines, open_lexicon(options), head.confusions, options), head)
    return word_errors(" ".join(verdict.text for verdict in verdicts), sample.truth)
