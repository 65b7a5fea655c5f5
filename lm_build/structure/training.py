"""The structure model's weights as PyTorch parameters, and what they learn from a batch."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, softplus

from warraq.lm_build.learning import Schedule, fit
from warraq.lm_build.structure.examples import Example
from warraq.lm_build.structure.lessons import Lesson, batches, lesson_of, vocabulary_of
from warraq.workers.structure.features import SIDES, Numbers
from warraq.workers.structure.model import StructureModel
from warraq.workers.structure.network import HEADS, LAYERS, ORDER_LAYERS, precedence, relate
from warraq.workers.structure.relations import CELL_TRAITS, KINDS, OPENINGS, RELATIONS

_STATE, _PAIR, _HIDDEN, _ORDER, _THIRD = 96, 48, 160, 48, 16
_RELATIONS_WEIGHT, _ORDER_WEIGHT = 0.25, 1.0
"""A fragment has dozens of pairs, which must not outweigh it."""


def untrained(examples: Sequence[Example]) -> StructureModel:
    vocabulary, rng = vocabulary_of(examples), np.random.default_rng(0)
    lesson = lesson_of(
        next(example for example in examples if example.sheet.fragments), vocabulary, Random(0)
    )
    weights: dict[str, Numbers] = {}

    def add(name: str, inputs: int, outputs: int, has_bias: bool = False, gain: float = 1.0) -> None:
        weights[name] = rng.normal(0, gain / inputs**0.5, (inputs, outputs)).astype(np.float32)
        if has_bias:
            weights[f"{name}.bias"] = np.zeros(outputs, np.float32)

    add("fragments", lesson.graph.fragments.shape[-1], _STATE, True)
    add("tokens", len(vocabulary) + 1, _STATE)
    add("pairs", lesson.graph.pairs.shape[-1], _PAIR, True, 2)
    for layer in (*range(LAYERS), "last"):
        add(f"{layer}.own", _STATE, _PAIR, True, 0.4)
        add(f"{layer}.other", _STATE, _PAIR, gain=0.4)
        add(f"{layer}.pair", _PAIR, _PAIR, gain=0.4)
    for layer in range(LAYERS):
        add(f"{layer}.attention", _PAIR, HEADS)
        add(f"{layer}.heard", len(SIDES) * _PAIR, _HIDDEN, True)
        add(f"{layer}.self", _STATE, _HIDDEN)
        add(f"{layer}.page", _STATE, _HIDDEN, gain=0.3)
        add(f"{layer}.update", _HIDDEN, _STATE, True, 0.4)
    for name, outputs in (("kinds", KINDS), ("openings", OPENINGS), ("cell traits", CELL_TRAITS)):
        add(name, _STATE, len(outputs), True, 0.3)
    add("relations", _PAIR, len(RELATIONS), True, 0.3)
    add("order.own", _STATE, _ORDER, True, 0.4)
    add("order.other", _STATE, _ORDER, gain=0.4)
    add("order.pairs", lesson.ordering.pairs.shape[-1], _ORDER)
    for layer in range(ORDER_LAYERS):
        for leg in ("to", "onward"):
            add(f"order.{layer}.{leg}", _ORDER, _THIRD, True, 0.3)
        add(f"order.{layer}.through", _THIRD, _ORDER, True)
        add(f"order.{layer}.self", _ORDER, _ORDER)
        add(f"order.{layer}.update", _ORDER, _ORDER, gain=0.4)
    add("order.first", _ORDER, 1, gain=0.3)
    return StructureModel(weights, vocabulary)


def trained(
    start: StructureModel, examples: Sequence[Example], schedule: Schedule, checkpoint: Path, seed: str
) -> StructureModel:
    """It goes on from `checkpoint` if that exists."""
    holder = nn.ParameterList(nn.Parameter(torch.tensor(values)) for values in start.weights.values())
    weights = dict(zip(start.weights, holder, strict=True))
    # Muon suits the matrices between hidden layers, and not those of inputs and outputs.
    hidden = [
        own
        for name, own in weights.items()
        if own.dim() == 2 and min(own.shape) >= _THIRD and name != "tokens"
    ]
    stream = functools.partial(batches, examples, start.vocabulary)
    fit(holder, stream, functools.partial(batch_loss, weights), schedule, checkpoint, seed, hidden=hidden)
    return StructureModel({name: own.detach().numpy() for name, own in weights.items()}, start.vocabulary)


def batch_loss(weights: Mapping[str, Tensor], batch: Sequence[Lesson]) -> Tensor:
    def joined(arrays: Sequence[np.ndarray]) -> Tensor:
        return torch.from_numpy(np.concatenate(arrays))

    sizes = [len(lesson.kinds) for lesson in batch]
    starts = np.cumsum([0, *sizes])
    graphs = [
        own.graph._replace(neighbours=own.graph.neighbours + start)
        for own, start in zip(batch, starts, strict=False)
    ]
    pages = torch.eye(len(batch)).repeat_interleave(torch.tensor(sizes), dim=1)
    fragments, tokens, neighbours, pairs = map(joined, zip(*graphs, strict=True))
    logits = relate(weights, fragments, tokens, neighbours, pairs, pages)
    truths = ((own.kinds, own.openings, own.cell_traits, own.relations) for own in batch)
    kinds, openings, cell_traits, relations = map(joined, zip(*truths, strict=True))
    total = (
        _among(logits.kinds, kinds)
        + _among(logits.openings, openings)
        + 0.5 * _where_known(logits.cell_traits, cell_traits)
    )
    total = total + _RELATIONS_WEIGHT * _where_known(logits.relations, relations)
    for lesson, states in zip(batch, logits.states.split(sizes), strict=True):
        if len(lesson.ordering.means) > 1:
            means, pairs = map(torch.from_numpy, lesson.ordering)
            wrong = softplus(-precedence(weights, means @ states, pairs)).triu(1)
            # Two blocks that follow each other are the easiest to swap.
            total = total + _ORDER_WEIGHT * (wrong.diagonal(1).sum() + 4 * wrong.sum() / len(means))
    return total / sum(sizes)


def _among(logits: Tensor, allowed: Tensor) -> Tensor:
    """Cross-entropy where any of the allowed classes is right."""
    return (logits.logsumexp(1) - logits.masked_fill(~allowed, -1e4).logsumexp(1)).sum()


def _where_known(logits: Tensor, truth: Tensor) -> Tensor:
    known = ~truth.isnan()
    return binary_cross_entropy_with_logits(logits[known], truth[known], reduction="sum")
