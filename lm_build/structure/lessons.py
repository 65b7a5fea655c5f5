"""Batches for the structure model: varied examples as graphs, with the truth of each fragment and pair."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from warraq.common.grid import Grid
from warraq.common.rect import Rect
from warraq.lm_build.structure.examples import NOISE, Example
from warraq.workers.structure.features import (
    Graph,
    Indices,
    Numbers,
    block_pairs,
    graph_of,
    tokens_of,
    usual_size,
)
from warraq.workers.structure.relations import CELL_TRAITS, KINDS, OPENINGS, RELATIONS
from warraq.workers.structure.sheet import Fragment, Sheet

_BATCH_FRAGMENTS, _MOST_BLOCKS, _TOKENS = 420, 60, 400
_OF_PROSE = np.array([kind not in ("table", "label", "picture", "noise") for kind in KINDS])


class Ordering(NamedTuple):
    """A page's blocks, in their true order."""

    means: Numbers
    """A row for each block, which averages its fragments."""
    pairs: Numbers


class Lesson(NamedTuple):
    """What is not known is NaN."""

    graph: Graph
    kinds: npt.NDArray[np.bool_]
    """For each fragment, the kinds that it may have."""
    openings: npt.NDArray[np.bool_]
    cell_traits: Numbers
    relations: Numbers
    ordering: Ordering


def vocabulary_of(examples: Sequence[Example]) -> dict[str, int]:
    """The tokens that most pages have."""
    counts = Counter(
        token for e in examples for token in {t for f in e.sheet.fragments for t in tokens_of(f)}
    )
    commonest = sorted(counts, key=lambda token: (-counts[token], token))[: _TOKENS - 1]
    return {token: number for number, token in enumerate(commonest, 1)}


def batches(examples: Sequence[Example], vocabulary: Mapping[str, int], seed: str) -> Iterator[list[Lesson]]:
    random, batch = Random(seed), list[Lesson]()
    while True:
        if (example := _varied(random.choice(examples), random)).sheet.fragments:
            batch.append(lesson_of(example, vocabulary, random))
        if sum(len(lesson.kinds) for lesson in batch) > _BATCH_FRAGMENTS:
            yield batch
            batch = []


def lesson_of(example: Example, vocabulary: Mapping[str, int], random: Random) -> Lesson:
    graph, owners = graph_of(example.sheet, vocabulary), np.array(example.owners)
    lines = [None if owner == NOISE else example.lines[owner] for owner in example.owners]
    kinds = np.array([KINDS.index(line.kind if line else "noise") for line in lines])
    openings = np.array([OPENINGS.index(line.opens) if line else 0 for line in lines])
    is_line, in_table = kinds < KINDS.index("label"), kinds == KINDS.index("table")
    allowed_kinds, allowed_openings = (
        np.eye(len(KINDS), dtype=bool)[kinds],
        np.eye(len(OPENINGS), dtype=bool)[openings],
    )
    allowed_openings[~is_line | in_table | (not example.is_exact)] = True
    if not example.is_exact:
        # What the labelling left out is noise, unless it reads so well that the labelling may be wrong.
        is_open = np.array(
            [fragment.is_picture or fragment.confidence > 0.8 for fragment in example.sheet.fragments]
        )
        allowed_kinds[is_line], allowed_kinds[~is_line & is_open] = _OF_PROSE, True
    facts = np.array(
        [(n.block, n.paragraph, *(n.cell or (0,) * 4), n.in_header) if n else (-1,) * 7 for n in lines]
    ).T
    top, left, bottom, right, in_header = facts[2:]
    traits = {"in header": in_header, "spans rows": bottom - top > 1, "spans columns": right - left > 1}
    cell_traits = np.where(in_table[:, None], np.stack([traits[name] for name in CELL_TRAITS], -1), np.nan)
    relations = _relations(graph.neighbours, owners, kinds, facts, example.is_exact)
    ordering = _ordering(example, facts[0], random)
    return Lesson(graph, allowed_kinds, allowed_openings, cell_traits.astype(np.float32), relations, ordering)


def _relations(
    neighbours: Indices, owners: Indices, kinds: Indices, facts: Indices, is_exact: bool
) -> Numbers:
    def both(flags: npt.NDArray[np.bool_]) -> npt.NDArray[np.bool_]:
        return np.asarray(flags[:, None] & flags[neighbours] & (neighbours != np.arange(len(flags))[:, None]))

    def same(values: Indices) -> npt.NDArray[np.bool_]:
        return np.asarray(values[:, None] == values[neighbours])

    def overlap(first: Indices, stop: Indices) -> npt.NDArray[np.bool_]:
        return np.asarray((first[:, None] < stop[neighbours]) & (first[neighbours] < stop[:, None]))

    block, paragraph, top, left, bottom, right, _ = facts
    # Lines that the detector missed leave no gap in the count.
    rank = np.unique(owners, return_inverse=True)[1]
    is_text, in_table = kinds <= KINDS.index("label"), kinds == KINDS.index("table")
    prose, one_table = both(kinds < KINDS.index("table")), both(in_table) & same(block)
    is_next = np.abs(rank[:, None] - rank[neighbours]) == 1
    known_and_true = {
        "line": (both(is_text), same(owners)),
        # Where a scanned page's blocks end is a matter of taste.
        "next line": (prose & (is_exact | same(block) | ~is_next), is_next & same(block)),
        "paragraph": (prose & is_next & is_exact, same(paragraph)),
        "cell": (one_table, same(top) & same(left)),
        "row": (one_table, overlap(top, bottom)),
        "column": (one_table, overlap(left, right)),
        "table": (both(in_table), same(block)),
        "picture": (both(np.isin(kinds, (KINDS.index("label"), KINDS.index("picture")))), same(block)),
    }
    return np.stack([np.where(*known_and_true[name], np.nan) for name in RELATIONS], -1, dtype=np.float32)


def _ordering(example: Example, blocks: Indices, random: Random) -> Ordering:
    """Blocks of prose are parted here and there, as the model may part them."""
    fragments, owners, chance = example.sheet.fragments, example.owners, random.choice((0, 0.03, 0.15, 0.4))
    groups: list[list[int]] = []
    by_line = sorted(
        (n for n in range(len(owners)) if owners[n] != NOISE), key=lambda n: (blocks[n], owners[n])
    )
    for owner, members in itertools.groupby(by_line, owners.__getitem__):
        own, may_part = list(members), example.lines[owner].kind not in ("table", "picture", "label")
        if not groups or blocks[own[0]] != blocks[groups[-1][0]] or (may_part and random.random() < chance):
            groups.append([])
        groups[-1] += own
    start = random.randint(0, max(0, len(groups) - _MOST_BLOCKS))
    groups = groups[start : start + _MOST_BLOCKS]
    means = np.zeros((len(groups), len(fragments)), np.float32)
    for mean, group in zip(means, groups, strict=True):
        mean[group] = 1 / len(group)
    boxes = [Rect.around(fragments[n].box for n in group) for group in groups]
    return Ordering(means, block_pairs(boxes, example.sheet.rules or (), usual_size(fragments)))


def _varied(example: Example, random: Random) -> Example:
    """Stretched, jittered, cropped, and at times without what only the scan or our own reader shows."""
    sheet, stretch, jitter = example.sheet, random.uniform(0.85, 1.25), random.choice((0, 0.03, 0.08))
    has_scan, has_emphasis, lost = (
        random.random() < 0.93,
        random.random() < 0.93,
        random.choice((0, 0, 0, 0.04)),
    )
    shear = random.gauss(0, 0.004) * (not sheet.grids)

    def moved(box: Rect) -> Rect:
        return Rect(
            box.left * stretch, box.top + shear * box.x, box.right * stretch, box.bottom + shear * box.x
        )

    def varied(fragment: Fragment) -> Fragment:
        if random.random() < 0.004 and fragment.ink:  # A line that gives no text is no noise for that.
            fragment = replace(fragment, words=(), confidence=0.0, emphasis=None)
        box, size = moved(fragment.box), min(fragment.size, unit)
        grown, drop = (size * random.gauss(0, jitter / 2) for _ in range(2))
        box = box._replace(top=box.top - grown + drop, bottom=box.bottom + grown + drop)
        own = {
            "ink": fragment.ink if has_scan else None,
            "emphasis": fragment.emphasis if has_emphasis else None,
        }
        return replace(fragment, box=box, fall=fragment.fall + shear * box.width, **own)  # type: ignore[arg-type]

    unit, end = usual_size(sheet.fragments), float("inf")
    if random.random() < (0.08 if len(sheet.fragments) < _BATCH_FRAGMENTS else 1):
        end = random.choice(sheet.fragments).box.bottom
    kept = [n for n, f in enumerate(sheet.fragments) if f.box.y < end and random.random() >= lost]
    if not has_scan:
        kept = [n for n in kept if example.owners[n] != NOISE]
    rules = [moved(rule) for rule in sheet.rules or () if rule.top < end + unit] if has_scan else None
    grids = [Grid([x * stretch for x in grid.xs], grid.ys, grid.extents) for grid in sheet.grids if has_scan]
    fragments = [varied(sheet.fragments[n]) for n in kept]
    return replace(example, sheet=Sheet(fragments, rules, grids), owners=[example.owners[n] for n in kept])
