"""The numbers by which candidates are ranked, replaced or kept, and trusted. All are scaled to about 1."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from warraq.common import arabic
from warraq.common.arabic import BREAK
from warraq.common.lattice import Lattice
from warraq.workers.voting.learned.context import Candidate, PageContext, SlotContext
from warraq.workers.voting.learned.network import Floats
from warraq.workers.voting.letters import skeleton
from warraq.workers.voting.words import parse

CONTEXT_SCALE = 5.0
_LATTICE_SCALE, _LATTICE_FLOOR = 4.0, -24.0


class _Standing(NamedTuple):
    """What speaks for a word in this place, whoever proposed it."""

    known: float
    frequency: float
    stem_frequency: float
    letters: float
    left_bigram: float
    right_bigram: float
    trigram: float
    left_affinity: float
    right_affinity: float
    on_page: float
    versions_agree: float
    other_reader_agrees: float
    second_belief: float


class _Change(NamedTuple):
    """How a candidate differs from the word as read."""

    changed: float = 0.0
    context_gain: float = 0.0
    lattice_gain: float = 0.0
    versions_gain: float = 0.0
    second_gain: float = 0.0
    spacing_gain: float = 0.0
    """The lattice's gain again, for a split or a join: it says less about spaces than about letters."""
    confusion_cost: float = 0.0
    edits: float = 0.0
    skeleton_edits: float = 0.0
    longer: float = 0.0
    new_start: float = 0.0
    new_end: float = 0.0
    split: float = 0.0
    tight_split: float = 0.0
    join: float = 0.0
    joined_frequency: float = 0.0
    speck: float = 0.0
    comma: float = 0.0


class _Setting(NamedTuple):
    """What all the candidates of a slot share."""

    doubt: float
    sureness: float
    length: float
    single_letter: float
    marked: float
    foreign: float
    punctuated: float
    at_edge: float
    read_context: float
    several_versions: float
    other_reader: float
    second_reader: float
    page_unknown: float
    page_doubt: float
    page_tightness: float


RANKER_INPUTS = (
    *_Change._fields,
    *_Standing._fields,
    *(f"read_{name}" for name in _Standing._fields),
    *_Setting._fields,
)
DECISION_INPUTS = (*RANKER_INPUTS, "odds_over_read", "log_posterior")
CONFIDENCE_INPUTS = (*RANKER_INPUTS, "odds", "log_posterior", "unopposed", "join_before")
CONTEXT_GAIN = RANKER_INPUTS.index("context_gain")
_IMAGE_GAINS = [RANKER_INPUTS.index(name) for name in ("lattice_gain", "second_gain")]


def evidence(place: SlotContext, candidates: Sequence[Candidate], page: PageContext) -> Floats:
    """A row of RANKER_INPUTS for each candidate, of which the first is the word as read."""
    context = page.log_prob(place.history, place.read.tokens + place.after)
    read = _standing(place, candidates[0], page)
    shared = read + _setting(place, context, page)
    rows = [_Change() + read + shared]
    rivals = candidates[1:]
    for rival, gains in zip(rivals, _lattice_gains(place, rivals), strict=True):
        rows.append(_change(place, rival, context, gains, page) + _standing(place, rival, page) + shared)
    return np.array(rows, np.float32)


def image_gains(rows: Floats) -> list[list[float]]:
    """Each candidate's log odds against the word as read, by each of the first two looks."""
    gains: list[list[float]] = (rows[:, _IMAGE_GAINS] * _LATTICE_SCALE).tolist()
    return gains


def _standing(place: SlotContext, candidate: Candidate, page: PageContext) -> _Standing:
    parts = parse(candidate.text)
    last = place.next if candidate.slots == 2 and place.next else place
    words = [token for token in parts.tokens if token != BREAK]
    left = BREAK if parts.tokens[:1] == (BREAK,) else place.history[-1]
    right = BREAK if parts.tokens[-1:] == (BREAK,) else last.after[0]
    if words:
        count, stem_count, letters = min(map(page.lexicon.familiarity, words))
        bigrams = page.seen(left, words[0]), page.seen(words[-1], right)
        inner = page.seen(*words[:2]) if len(words) > 1 else all(bigrams) and page.seen(left, *words, right)
    else:
        count, stem_count, letters = 1000, 1000, 0.0
        bigrams, inner = (page.seen(left, right),) * 2, 0
    first, *others = place.slot.readings
    reader = first.source.partition("/")[0]
    agreeing = [r for r in place.slot.readings if parse(r.text).key == parts.key] if others else []
    versions = sum(r.source.startswith(reader) for r in place.slot.readings)
    return _Standing(
        known=count > 0,
        frequency=math.log1p(count) / 5,
        stem_frequency=math.log1p(stem_count) / 5,
        letters=letters / 20,
        left_bigram=math.log1p(bigrams[0]) / 3,
        right_bigram=math.log1p(bigrams[1]) / 3,
        trigram=math.log1p(inner) / 2,
        left_affinity=page.affinity(left, words[0], bigrams[0]) / 3 if words else 0,
        right_affinity=page.affinity(words[-1], right, bigrams[1]) / 3 if words else 0,
        on_page=math.log1p(max(0, page.counts[parts.key] - (parts.key == place.read.key and place.is_sure))),
        versions_agree=sum(r.confidence for r in agreeing if r.source.startswith(reader)) / versions,
        other_reader_agrees=max(
            (0.5 + r.confidence for r in agreeing if not r.source.startswith(reader)), default=0
        ),
        second_belief=math.exp(place.second_paths[parts.key].log_prob)
        if parts.key in place.second_paths
        else 0,
    )


def _change(
    place: SlotContext, rival: Candidate, context: float, gains: list[float], page: PageContext
) -> _Change:
    parts, seen, after = parse(rival.text), place.read.key, place.after
    joined_count = 0
    if rival.slots == 2 and (other := place.next):
        seen, after = f"{seen} {other.read.key}", other.after
        context = page.log_prob(place.history, place.read.tokens + other.read.tokens + after)
        joined_count = page.lexicon.count(other.read.key)
    gains = [max(gain, _LATTICE_FLOOR) / _LATTICE_SCALE for gain in gains] or [0.0]
    edits = Levenshtein.distance(seen, parts.key)
    cost = page.confusions.cost(seen, parts.key) if page.options.uses("confusions") else 6.0 * edits
    return _Change(
        changed=1,
        context_gain=(page.log_prob(place.history, parts.tokens + after) - context) / CONTEXT_SCALE,
        lattice_gain=gains[0],
        versions_gain=sum(gains) / len(gains),
        second_gain=gains[1] if place.second_paths and len(gains) > 1 else gains[0],
        spacing_gain=gains[0] * (parts.key.count(" ") != seen.count(" ")),
        confusion_cost=cost / 5,
        edits=edits,
        skeleton_edits=Levenshtein.distance(skeleton(seen), skeleton(parts.key)),
        longer=len(parts.key) - len(seen),
        new_start=seen[:1] != parts.key[:1],
        new_end=seen[-1:] != parts.key[-1:],
        split=parts.key.count(" ") > seen.count(" "),
        tight_split=(parts.key.count(" ") > seen.count(" ")) * _tightness(page),
        join=parts.key.count(" ") < seen.count(" "),
        joined_frequency=math.log1p(joined_count) / 5,
        speck=not parts.key,
        comma=rival.origin == "comma",
    )


def _lattice_gains(place: SlotContext, rivals: Sequence[Candidate]) -> Iterator[list[float]]:
    """For each rival, how much likelier than the word as read it is in each reading's lattice."""
    as_read: dict[int, float] = {}

    def gain(number: int, text: str) -> float:
        key, paths = parse(text).key, (place.paths, place.second_paths, {})[min(number, 2)]
        if key in paths and place.read.key in paths:
            return paths[key].log_prob - paths[place.read.key].log_prob
        if number not in as_read:
            as_read[number] = place.lattices[number].score(arabic.fold(place.text))
        return place.lattices[number].score(arabic.fold(text)) - as_read[number]

    count = sum(reading.lattice is not None for reading in place.slot.readings)
    for rival in rivals:
        if rival.slots == 2 and place.next:
            yield _join_gains(place, place.next, rival.text)
        else:
            yield [gain(number, rival.text) for number in range(count)]


def _join_gains(first: SlotContext, second: SlotContext, text: str) -> list[float]:
    joined, apart = arabic.fold(text), arabic.fold(f"{first.text} {second.text}")
    pairs = zip(first.lattices, second.lattices, strict=False)
    return [both.score(joined) - both.score(apart) for both in itertools.starmap(Lattice.followed_by, pairs)]


def _setting(place: SlotContext, context: float, page: PageContext) -> _Setting:
    read, readings = place.read, place.slot.readings
    reader = readings[0].source.partition("/")[0]
    versions = sum(reading.source.startswith(reader) for reading in readings)
    doubt = 1 - min(max(place.confidence, 0.0), 1.0)
    return _Setting(
        doubt=2 * doubt,
        sureness=-math.log(doubt + 1e-4) / 4 if readings[0].source else 0,
        length=min(len(read.key), 12) / 4,
        single_letter=len(read.key) == 1,
        marked=min(len(read.core) - len(read.key), 3) / 2,
        foreign=not page.lexicon.covers(read.key),
        punctuated=bool(read.leading or read.trailing),
        at_edge=place.at_edge,
        read_context=max(context, -60) / 20,
        several_versions=versions > 1,
        other_reader=versions < len(readings),
        second_reader=bool(place.second_paths),
        page_unknown=math.log(page.unknown_share) + 2.5,
        page_doubt=4 * page.mean_doubt,
        page_tightness=_tightness(page),
    )


def _tightness(page: PageContext) -> float:
    return math.log1p(200 * page.run_together_share)
