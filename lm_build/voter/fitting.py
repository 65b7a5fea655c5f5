"""Fitting one head of the voter: its confusions, then the ranker, the decision and the confidence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from warraq.common.options import Options
from warraq.common.stages import Slot
from warraq.lm_build.voter.labels import Label, label, scored
from warraq.lm_build.voter.optimise import Prior, choice_loss, fit_network, yes_no_loss
from warraq.workers.voting.learned import decision as learned
from warraq.workers.voting.learned.confusions import Confusions
from warraq.workers.voting.learned.context import PageContext, text_as_read
from warraq.workers.voting.learned.decision import CandidateSet
from warraq.workers.voting.learned.evidence import CONTEXT_GAIN, CONTEXT_SCALE
from warraq.workers.voting.learned.model import Head
from warraq.workers.voting.learned.network import Network
from warraq.workers.voting.lexicon import open_lexicon

FOLDS = 4
_PULL_TO_EARLIER = 60.0
_SHAPE_WEIGHTS = [step / 2 for step in range(1, 41)]
_FUTILE_CHANGE = 0.35
"""The weight of changing a wrong word into another wrong one, against that of spoiling a right one."""


@dataclass(frozen=True)
class Sample:
    """A page as the vote is given it. Copies of one page share a fold."""

    lines: Sequence[Sequence[Slot]]
    truth: str
    fold: int


@dataclass(frozen=True)
class Lesson:
    context: PageContext
    candidate_sets: list[CandidateSet]
    labels: list[Label | None]

    def marks(self, slot: int) -> list[bool] | None:
        """Which of a slot's candidates are right, if that is known."""
        if (truth := self.labels[slot]) is None:
            return None
        return [(scored(c.text), c.slots) == truth for c in self.candidate_sets[slot].candidates]


def fit_head(samples: Sequence[Sample], options: Options, earlier: Head | None = None) -> Head:
    """A head for these pages: a new one, or one that stays close to `earlier`."""
    lessons, confusions = prepare(samples, options, earlier.confusions if earlier else Confusions({}, {}))
    return fit_lessons(lessons, confusions, earlier)


def prepare(samples: Sequence[Sample], options: Options, base: Confusions) -> tuple[list[Lesson], Confusions]:
    """Each page's labelled candidates, and the confusions of all.

    A page's candidates come from the other folds' confusions: its own would explain its errors too well.
    """
    texts = [[text_as_read(slot) for line in sample.lines for slot in line] for sample in samples]
    labels = [label(read, sample.truth) for read, sample in zip(texts, samples, strict=True)]

    def confusions_without(fold: int | None) -> Confusions:
        pages = (n for n, sample in enumerate(samples) if sample.fold != fold)
        return base.plus(pair for n in pages for pair in _pairs(texts[n], labels[n]))

    tables = {fold: confusions_without(fold) for fold in {sample.fold for sample in samples}}
    contexts = [
        PageContext(sample.lines, open_lexicon(options), tables[sample.fold], options) for sample in samples
    ]
    lessons = [Lesson(s, learned.gather(s), own) for s, own in zip(contexts, labels, strict=True) if s.places]
    return lessons, confusions_without(None)


def fit_lessons(lessons: Sequence[Lesson], confusions: Confusions, earlier: Head | None = None) -> Head:
    def prior(part: str, units: int, pull: float) -> Prior:
        return Prior(0, _PULL_TO_EARLIER, getattr(earlier, part)) if earlier else Prior(units, pull)

    ranker, context_weight = _fit_ranker(lessons, prior("ranker", 12, 22.0))
    shape_weight = earlier.shape_weight if earlier else 0.0
    head = Head(confusions, ranker, ranker, ranker, context_weight, shape_weight)
    shares = [learned.weigh(lesson.candidate_sets, lesson.context, head) for lesson in lessons]
    decision = _fit_decision(lessons, shares, prior("decision", 0, 30.0))
    confidence = _fit_confidence(lessons, shares, decision, prior("confidence", 6, 25.0))
    return replace(head, decision=decision, confidence=confidence)


def fit_shape_weight(samples: Sequence[Sample], head: Head) -> Head:
    """How much the comparison of images adds to a fitted ranker. The samples' slots need their images."""
    options = Options(enable=("shape",))
    lessons, _ = prepare(samples, options, head.confusions)
    candidate_sets, right = _decided(lessons)
    scores = head.ranker(np.concatenate([candidate_set.rows for candidate_set in candidate_sets]))
    distances = np.concatenate([c.shape_distances for c in candidate_sets if c.shape_distances is not None])
    loss = choice_loss(
        np.array([len(candidate_set.rows) for candidate_set in candidate_sets]), np.array(right, np.float32)
    )
    return replace(
        head, shape_weight=float(min(_SHAPE_WEIGHTS, key=lambda w: loss(scores - w * distances)[0]))
    )


def _decided(lessons: Sequence[Lesson]) -> tuple[list[CandidateSet], list[bool]]:
    """The sets that have rivals and one right candidate, and which of all their candidates those are."""
    candidate_sets: list[CandidateSet] = []
    right: list[bool] = []
    for lesson in lessons:
        for slot, candidate_set in enumerate(lesson.candidate_sets):
            if len(candidate_set.candidates) > 1 and (marks := lesson.marks(slot)) and sum(marks) == 1:
                candidate_sets.append(candidate_set)
                right += marks
    if not candidate_sets:
        raise NothingToLearnError
    return candidate_sets, right


def _pairs(texts: Sequence[str], labels: Sequence[Label | None]) -> Iterator[tuple[str, str]]:
    for n, truth in enumerate(labels):
        if truth and truth.slots:
            seen = " ".join(map(scored, texts[n : n + truth.slots]))
            if (seen + truth.text).replace(" ", "").isalpha():
                yield seen, truth.text


def _fit_ranker(lessons: Sequence[Lesson], prior: Prior) -> tuple[Network, float]:
    candidate_sets, right = _decided(lessons)
    rows, sizes = (
        np.concatenate([c.rows for c in candidate_sets]),
        np.array([len(c.rows) for c in candidate_sets]),
    )
    ranker = fit_network(rows, choice_loss(sizes, np.array(right, np.float32)), prior)
    winners = rows[right]
    nudged = winners.copy()
    nudged[:, CONTEXT_GAIN] += 0.1
    return ranker, max(0.0, float((ranker(nudged) - ranker(winners)).mean()) / (0.1 * CONTEXT_SCALE))


def _fit_decision(lessons: Sequence[Lesson], shares: Sequence[list[list[float]]], prior: Prior) -> Network:
    rows, truths, weights = [], [], []
    for lesson, page_shares in zip(lessons, shares, strict=True):
        for slot, slot_shares in enumerate(page_shares):
            if (rival := learned.challenger(slot_shares)) and (marks := lesson.marks(slot)):
                rows.append(learned.decision_row(lesson.candidate_sets[slot], slot_shares, rival))
                truths.append(marks[rival])
                weights.append(1.0 if marks[0] or marks[rival] else _FUTILE_CHANGE)
    if not rows:
        raise NothingToLearnError
    loss = yes_no_loss(np.array(truths, np.float32), np.array(weights, np.float32))
    return fit_network(np.array(rows), loss, prior)


def _fit_confidence(
    lessons: Sequence[Lesson], shares: Sequence[list[list[float]]], decision: Network, prior: Prior
) -> Network:
    blocks = []
    truths: list[bool] = []
    for lesson, page_shares in zip(lessons, shares, strict=True):
        choices = learned.decide(lesson.candidate_sets, page_shares, decision)
        marked = {n: marks[c.winner] for n, c in enumerate(choices) if (marks := lesson.marks(c.slot))}
        blocks.append(learned.confidence_rows(lesson.candidate_sets, choices)[list(marked)])
        truths += marked.values()
    loss = yes_no_loss(np.array(truths, np.float32), np.ones(len(truths), np.float32))
    return fit_network(np.concatenate(blocks), loss, prior)


class NothingToLearnError(Exception):
    """No word of the pages was both in doubt and transcribed."""
