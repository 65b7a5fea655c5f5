"""The error model (Kissos 2016): how often a reader gives one or two characters for others."""

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from rapidfuzz.distance import Levenshtein

END = "$"
"""Closes a segment at a word's end, where letters have other shapes and punctuation sticks to them."""

_UNSEEN_COST = 9.0
_SMOOTHING = 20
_COSTLIEST_EXPANSION = 8.0


class Confusions:
    """`misread[seen][true]` counts confusions of segments, and `printed[true]` their chances to happen."""

    def __init__(self, misread: Mapping[str, Mapping[str, int]], printed: Mapping[str, int]) -> None:
        self.misread, self.printed = misread, printed
        self._costs = {
            (seen, true): -math.log((count - 0.7) / (printed.get(true, count) + _SMOOTHING))
            for seen, truths in misread.items()
            for true, count in truths.items()
        }
        self._undo: defaultdict[str, list[tuple[str, float]]] = defaultdict(list)
        for (seen, true), cost in self._costs.items():
            if cost <= _COSTLIEST_EXPANSION and misread[seen][true] > 1 and " " not in seen + true:
                self._undo[seen].append((true, cost))
        self.cost = functools.lru_cache(maxsize=1 << 14)(self._cost)
        self.expansions = functools.lru_cache(maxsize=1 << 9)(self._expansions)

    def _cost(self, seen: str, true: str) -> float:
        """-ln P(`seen` is read | `true` is printed), leaving out the letters that are read rightly."""
        return sum(map(self._block_cost, _blocks(seen, true)))

    def _expansions(self, seen: str) -> dict[str, float]:
        """What may be printed if `seen` holds one known confusion, with its cost."""
        found: dict[str, float] = {}
        closed = seen + END
        for start in range(len(closed)):
            for end in range(start + 1, min(start + 3, len(closed)) + 1):
                for true, cost in self._undo.get(closed[start:end], ()):
                    word = (closed[:start] + true + closed[end:])[:-1]
                    if cost < found.get(word, math.inf):
                        found[word] = cost
        return found

    def _block_cost(self, views: list[tuple[str, str]]) -> float:
        seen, true = views[0]
        cost = min([self._costs.get(view, math.inf) for view in views])
        if cost < math.inf or max(len(seen), len(true)) == 1:
            return min(cost, _UNSEEN_COST)
        pairs = ((seen[n : n + 1], true[n : n + 1]) for n in range(max(len(seen), len(true))))
        return sum(min(self._costs.get(pair, math.inf), _UNSEEN_COST) for pair in pairs)

    def plus(self, pairs: Iterable[tuple[str, str]]) -> "Confusions":
        """This table with the counts of more (seen, true) words, rightly read ones included."""
        misread = defaultdict(Counter, {seen: Counter(truths) for seen, truths in self.misread.items()})
        printed = Counter(self.printed)
        for (seen, true), times in Counter(pairs).items():
            for segment in _segments(true + END):
                printed[segment] += times
            for views in _blocks(seen, true):
                if max(map(len, views[0])) <= 2:
                    for seen_segment, true_segment in views:
                        misread[seen_segment][true_segment] += times
        wanted = {true for truths in misread.values() for true in truths}
        return Confusions(misread, {segment: printed[segment] for segment in sorted(wanted)})


def _segments(closed: str) -> Iterator[str]:
    for start in range(len(closed)):
        yield from (closed[start:end] for end in range(start, min(start + 3, len(closed)) + 1))


def _blocks(seen: str, true: str) -> list[list[tuple[str, str]]]:
    """Each run of differences as (seen, true): alone first, then with the neighbours that explain it."""
    runs: list[list[int]] = []
    for tag, start, end, true_start, true_end in Levenshtein.opcodes(seen, true).as_list():
        if tag != "equal" and runs and runs[-1][1::2] == [start, true_start]:
            runs[-1][1::2] = end, true_end
        elif tag != "equal":
            runs.append([start, end, true_start, true_end])
    blocks = []
    for start, end, true_start, true_end in runs:
        wrong, right = seen[start:end], true[true_start:true_end]
        views = [(wrong, right)]
        if end == len(seen):
            views.append((wrong + END, right + END))
        if len(wrong + right) == 1:
            views += [(before + wrong, before + right) for before in seen[:start][-1:]]
            views += [(wrong + after, right + after) for after in seen[end : end + 1]]
        blocks.append(views)
    return blocks
