"""The search over whole sentences: each candidate's probability, summed over all its neighbours' choices."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from warraq.common.arabic import BREAK
from warraq.workers.voting.words import advanced

History = tuple[str, ...]
_BEAM = 12


class Arc(NamedTuple):
    """A way over one slot, or two for a join, with its score apart from the language model's."""

    tokens: tuple[str, ...]
    score: float
    slots: int = 1


def posteriors(
    arcs: Sequence[Sequence[Arc]], context_score: Callable[[History, tuple[str, ...]], float]
) -> list[list[float]]:
    """For each slot, the probability of each of its arcs, by forward-backward over trigram histories."""
    end = len(arcs)
    forward: list[dict[History, float]] = [{} for _ in range(end + 1)]
    forward[0][(BREAK,)] = 0.0
    edges: list[tuple[int, int, History, History, float]] = []
    for index, choices in enumerate(arcs):
        states = sorted(forward[index].items(), key=lambda state: -state[1])[:_BEAM]
        # Where all paths share a step, its score cancels out.
        shared = len(states) == len(choices) == 1 and not forward[index + 1]
        for history, score in states:
            for number, arc in enumerate(choices):
                step = 0.0 if shared else arc.score + context_score(history, arc.tokens)
                reached, onward = forward[index + arc.slots], advanced(history, arc.tokens)
                reached[onward] = _log_add(reached.get(onward, -math.inf), score + step)
                edges.append((index, number, history, onward, step))

    backward: list[defaultdict[History, float]] = [defaultdict(lambda: -math.inf) for _ in range(end + 1)]
    total = -math.inf
    for history, score in forward[end].items():
        backward[end][history] = context_score(history, (BREAK,))
        total = _log_add(total, score + backward[end][history])
    found = [[0.0] * len(choices) for choices in arcs]
    for index, number, history, onward, step in reversed(edges):
        rest = step + backward[index + arcs[index][number].slots][onward]
        backward[index][history] = _log_add(backward[index][history], rest)
        found[index][number] += math.exp(forward[index][history] + rest - total)
    return found


def _log_add(a: float, b: float) -> float:
    low, high = (a, b) if a < b else (b, a)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))
