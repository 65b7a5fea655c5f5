"""The learned vote, in its steps: gather candidates, rank them, search, replace or keep, and judge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warraq.common.document import DOUBTFUL_BELOW, Alternative
from warraq.common.stages import Verdict
from warraq.workers.voting.baselines.simple import MOST_ALTERNATIVES
from warraq.workers.voting.learned.as_printed import denied_rivals
from warraq.workers.voting.learned.candidates import candidates, is_open
from warraq.workers.voting.learned.context import Candidate, PageContext, SlotContext
from warraq.workers.voting.learned.evidence import CONTEXT_GAIN, CONTEXT_SCALE, evidence
from warraq.workers.voting.learned.model import Head
from warraq.workers.voting.learned.network import Floats, Network
from warraq.workers.voting.learned.search import Arc, posteriors
from warraq.workers.voting.words import parse

REPLACE_ABOVE = 0.55
_SUSPECT_ABOVE = 0.15
_SEARCHED, _HOPELESS = MOST_ALTERNATIVES + 1, 9.0
_TINY = 1e-5


@dataclass(frozen=True)
class CandidateSet:
    """A slot's candidates, the word as read first, with a row of evidence for each."""

    place: SlotContext
    candidates: list[Candidate]
    rows: Floats
    shape_distances: Floats | None = None
    denied: frozenset[int] = frozenset()
    """The rivals that may not win."""


class Choice(NamedTuple):
    slot: int
    winner: int
    shares: list[float]
    """Each candidate's probability after the search."""


def vote(page: PageContext, head: Head) -> list[Verdict]:
    candidate_sets = gather(page, head.keeps_misprints)
    if not candidate_sets:
        return []
    choices = decide(candidate_sets, weigh(candidate_sets, page, head), head.decision)
    confidences = head.confidence.probability(confidence_rows(candidate_sets, choices)).tolist()
    return [
        _verdict(candidate_sets[choice.slot], choice, confidence, page)
        for choice, confidence in zip(choices, confidences, strict=True)
    ]


def gather(page: PageContext, keeps_misprints: bool = False) -> list[CandidateSet]:
    by_shape, by_index = (page.options.uses(name, by_default=False) for name in ("shape", "word-index"))
    typeface = None
    if by_shape or by_index:
        from warraq.workers.voting.shapes.typeface import match_typeface

        typeface = match_typeface(page)
    candidate_sets = []
    for place in page.places:
        image = place.slot.image
        proposed: list[str] = []
        if typeface and by_index and image is not None and is_open(place, page):
            proposed = typeface.nearest_words(image, page.lexicon)
        found = candidates(place, page, proposed)
        distances = None
        if typeface and by_shape and image is not None and len(found) > 1:
            distances = typeface.distances(image, [c.text if c.slots == 1 else place.text for c in found])
        rows = evidence(place, found, page)
        denied = denied_rivals(place, found, rows, page) if keeps_misprints else frozenset()
        candidate_sets.append(CandidateSet(place, found, rows, distances, denied))
    return candidate_sets


def weigh(candidate_sets: Sequence[CandidateSet], page: PageContext, head: Head) -> list[list[float]]:
    """Each candidate's probability, given that its slot is not joined to the one before."""
    scores = head.ranker(np.concatenate([candidate_set.rows for candidate_set in candidate_sets]))
    arcs, searched, start = [], [], 0
    for candidate_set in candidate_sets:
        own = scores[start : (start := start + len(candidate_set.rows))]
        if candidate_set.shape_distances is not None:
            own = own - head.shape_weight * candidate_set.shape_distances
        searched.append(numbers := _contenders(own.tolist()))
        # The ranker saw the neighbours as read. The search puts each path's own context in their place.
        apart = own - own[0] - head.context_weight * CONTEXT_SCALE * candidate_set.rows[:, CONTEXT_GAIN]
        chosen = ((candidate_set.candidates[n], float(apart[n])) for n in numbers)
        arcs.append(
            [Arc(parse(candidate.text).tokens, score, candidate.slots) for candidate, score in chosen]
        )
    found = posteriors(arcs, lambda history, tokens: head.context_weight * page.log_prob(history, tokens))
    shares = [[0.0] * len(candidate_set.candidates) for candidate_set in candidate_sets]
    for slot_shares, numbers, probabilities in zip(shares, searched, found, strict=True):
        total = sum(probabilities)
        slot_shares[0] = 1.0
        for number, probability in zip(numbers, probabilities if total else (), strict=False):
            slot_shares[number] = probability / total
    return shares


def _contenders(scores: list[float]) -> list[int]:
    lowest = max(scores) - _HOPELESS
    rivals = sorted(range(1, len(scores)), key=lambda number: -scores[number])[: _SEARCHED - 1]
    return [0, *(number for number in rivals if scores[number] > lowest)]


def challenger(shares: Sequence[float]) -> int:
    """The likeliest rival of the word as read, or 0 if none is worth a decision."""
    number = max(range(1, len(shares)), key=shares.__getitem__, default=0)
    return number if shares[number] > 0.05 else 0


def decision_row(candidate_set: CandidateSet, shares: Sequence[float], number: int) -> Floats:
    log_share = math.log(shares[number] + _TINY)
    odds = log_share - math.log(shares[0] + _TINY)
    return np.append(candidate_set.rows[number], np.array([odds, log_share], np.float32))


def decide(
    candidate_sets: Sequence[CandidateSet], shares: Sequence[list[float]], decision: Network
) -> list[Choice]:
    """Replace or keep each word. A join that wins takes the next slot with it."""
    choices, index = [], 0
    while index < len(candidate_sets):
        candidate_set, winner = candidate_sets[index], challenger(shares[index])
        if winner and (
            winner in candidate_set.denied
            or decision.probability(decision_row(candidate_set, shares[index], winner)) < REPLACE_ABOVE
        ):
            winner = 0
        choices.append(Choice(index, winner, shares[index]))
        index += candidate_set.candidates[winner].slots
    return choices


def confidence_rows(candidate_sets: Sequence[CandidateSet], choices: Sequence[Choice]) -> Floats:
    rows = np.array([candidate_sets[choice.slot].rows[choice.winner] for choice in choices])
    share = np.array([choice.shares[choice.winner] for choice in choices]).clip(1e-3, 1 - 1e-4)
    unopposed = [len(choice.shares) == 1 for choice in choices]
    # A word that was nearly joined to the one before may be only its second half.
    joins = [0.0, *(_join_share(candidate_sets[choice.slot], choice) for choice in choices[:-1])]
    odds, join_before = np.log(share / (1 - share)) / 3, np.log1p(np.array(joins) / _TINY) / 5
    return np.column_stack([rows, odds, np.log(share), unopposed, join_before]).astype(np.float32)


def _join_share(candidate_set: CandidateSet, choice: Choice) -> float:
    """The chance of a join that was offered and lost."""
    last = len(candidate_set.candidates) - 1
    return (
        max(choice.shares[last], _TINY)
        if candidate_set.candidates[last].slots == 2 and choice.winner != last
        else 0.0
    )


def _verdict(candidate_set: CandidateSet, choice: Choice, confidence: float, page: PageContext) -> Verdict:
    winner, lexicon = candidate_set.candidates[choice.winner], page.lexicon
    key = parse(winner.text).key
    others = [
        (share, candidate)
        for number, (share, candidate) in enumerate(zip(choice.shares, candidate_set.candidates, strict=True))
        if number != choice.winner and candidate.slots == 1 and parse(candidate.text).key
        if number == 0 or candidate.origin == "reading" or share > 1e-4
    ]
    if winner.slots == 2 and candidate_set.place.next:
        others = [
            (
                choice.shares[0],
                Candidate(f"{candidate_set.place.text} {candidate_set.place.next.text}", "read"),
            )
        ]
    others.sort(key=lambda other: -other[0])
    # The runners-up share the chance that the winner is wrong, in their own proportions.
    scale = min(1.0, (1 - confidence) / max(1 - choice.shares[choice.winner], _TINY))
    alternatives = tuple(
        Alternative(c.text, round(share * scale, 4)) for share, c in others[:MOST_ALTERNATIVES]
    )

    is_word = lexicon.covers(key)
    unknown = is_word and not all(map(lexicon.is_known, key.split(" ")))
    rivalled = bool(others) and others[0][0] > _SUSPECT_ABOVE
    flags = {
        "corrected": choice.winner != 0,
        "unknown": unknown,
        "suspect": is_word and not unknown and not choice.winner and rivalled,
        "doubtful": confidence < DOUBTFUL_BELOW,
    }
    reason = winner.origin if choice.winner else "kept" if len(candidate_set.candidates) > 1 else "unopposed"
    raised = tuple(flag for flag, is_raised in flags.items() if is_raised)
    return Verdict(winner.text, round(confidence, 4), reason, alternatives, raised, winner.slots)
