"""The structure model's arithmetic. It is spelt alike in NumPy and PyTorch, so training runs it too."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from warraq.workers.structure.features import NEIGHBOURS_A_SIDE, SIDES

Array = Any
"""Of NumPy's or of PyTorch's."""
Weights = Mapping[str, Array]

LAYERS, ORDER_LAYERS, HEADS = 6, 2, 2


class Logits(NamedTuple):
    states: Array
    """What the network has made of each fragment, from which blocks are ordered."""
    kinds: Array
    openings: Array
    cell_traits: Array
    relations: Array
    """For each fragment and each of its neighbours."""


def relate(
    weights: Weights, fragments: Array, tokens: Array, neighbours: Array, pairs: Array, pages: Array
) -> Logits:
    """A graph network. In each layer a pair hears its two fragments, and a fragment its pairs and its page.

    `pages` has a row for each page of a batch, with 1 at its fragments.
    """
    states = _dense(weights, "fragments", fragments) + weights["tokens"][tokens].sum(1)
    pairs = _relu(_dense(weights, "pairs", pairs))
    for layer in range(LAYERS):
        own = _normalised(states)
        ends = _dense(weights, f"{layer}.own", own)[:, None] + (own @ weights[f"{layer}.other"])[neighbours]
        messages = _relu(pairs @ weights[f"{layer}.pair"] + ends)
        pairs = pairs + messages
        by_side = messages.reshape(len(states), len(SIDES), NEIGHBOURS_A_SIDE, HEADS, -1)
        heed = math.e ** (messages @ weights[f"{layer}.attention"]).clip(-20, 20).reshape(
            *by_side.shape[:-1], 1
        )
        heard = (by_side * (heed / heed.sum(2)[:, :, None])).sum(2).reshape(len(states), -1)
        whole_page = pages.T @ ((pages @ own) / pages.sum(1)[:, None] @ weights[f"{layer}.page"])
        hidden = _dense(weights, f"{layer}.heard", heard) + own @ weights[f"{layer}.self"] + whole_page
        states = states + _dense(weights, f"{layer}.update", _relu(hidden))
    states = _normalised(states)
    kinds, openings, cell_traits = (
        _dense(weights, name, states) for name in ("kinds", "openings", "cell traits")
    )
    ends = _dense(weights, "last.own", states)[:, None] + (states @ weights["last.other"])[neighbours]
    return Logits(
        states,
        kinds,
        openings,
        cell_traits,
        _dense(weights, "relations", _relu(pairs @ weights["last.pair"] + ends)),
    )


def precedence(weights: Weights, blocks: Array, pairs: Array) -> Array:
    """For each two blocks, the logit that the first is read earlier. `blocks` are their mean states."""
    own, other = _dense(weights, "order.own", blocks), blocks @ weights["order.other"]
    pairs = _relu(pairs @ weights["order.pairs"] + own[:, None] + other[None])
    for layer in range(ORDER_LAYERS):
        # Each pair hears of every third block: a headline between two columns changes which comes first.
        to, onward = (
            _relu(_dense(weights, f"order.{layer}.{leg}", pairs)).swapaxes(0, 2) for leg in ("to", "onward")
        )
        through = (onward @ to).swapaxes(0, 2)
        hidden = (
            _dense(weights, f"order.{layer}.through", through / (1 + through))
            + pairs @ weights[f"order.{layer}.self"]
        )
        pairs = pairs + _relu(hidden) @ weights[f"order.{layer}.update"]
    logits = (pairs @ weights["order.first"])[..., 0]
    return logits - logits.T


def _dense(weights: Weights, name: str, x: Array) -> Array:
    return x @ weights[name] + weights[f"{name}.bias"]


def _relu(x: Array) -> Array:
    return x.clip(min=0)


def _normalised(x: Array) -> Array:
    return x / ((x * x).mean(1)[:, None] + 1e-5) ** 0.5
