"""The line reader's full opinion of an image, from which any string can be scored without the network."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import neg

from warraq.common.order import to_logical_order, to_print_order

BLANK = ""
FLOOR = 1e-5
"""The probability of whatever a frame does not list."""

Frame = dict[str, float]


@dataclass(frozen=True)
class Lattice:
    """CTC frames from right to left: each holds the probabilities of its likely characters and of BLANK."""

    frames: tuple[Frame, ...]
    xs: tuple[float, ...] = ()
    """Each frame's column in the line's image."""

    def between(self, left: float, right: float) -> "Lattice":
        kept = slice(bisect_right(self.xs, -right, key=neg), bisect_right(self.xs, -left, key=neg))
        return Lattice(self.frames[kept], self.xs[kept])

    def followed_by(self, other: "Lattice") -> "Lattice":
        """Two neighbouring slots as one, to score a join."""
        return Lattice(self.frames + other.frames, self.xs + other.xs)

    def score(self, text: str) -> float:
        """The log probability that the image shows `text` (logical order), spaces at its ends aside."""
        labels = to_print_order(text)
        # States alternate blank, label, blank; the outer blanks also absorb the spaces beside the word.
        gaps = [1.0] + [0.0] * len(labels)
        chars = [0.0] * len(labels)
        last = len(labels)
        log_scale = 0.0
        for frame in self.frames:
            blank = frame.get(BLANK, FLOOR)
            edge = blank + frame.get(" ", 0.0)
            for i in range(last - 1, -1, -1):
                entering = gaps[i] + (chars[i - 1] if i and labels[i - 1] != labels[i] else 0.0)
                gaps[i + 1] = (gaps[i + 1] + chars[i]) * (edge if i + 1 == last else blank)
                chars[i] = (chars[i] + entering) * frame.get(labels[i], FLOOR)
            gaps[0] *= edge
            if (total := sum(gaps) + sum(chars)) < 1e-100:
                gaps, chars = [p / total for p in gaps], [p / total for p in chars]
                log_scale += math.log(total)
        ending = gaps[last] + (chars[-1] if chars else 0.0)
        return min(0.0, log_scale + math.log(max(ending, 1e-300)))

    def scores(self, texts: Sequence[str]) -> list[float]:
        return [self.score(text) for text in texts]

    def best(self, count: int = 5) -> list[tuple[str, float]]:
        """The likeliest strings in logical order with their log probabilities, by prefix beam search."""
        beam: dict[tuple[str, str], float] = {("", BLANK): 1.0}
        for frame in self.frames:
            grown: defaultdict[tuple[str, str], float] = defaultdict(float)
            for (prefix, previous), probability in beam.items():
                for char, chance in frame.items():
                    grown[prefix if char == previous else prefix + char, char] += probability * chance
            beam = grown
            if len(beam) > 4 * count:
                beam = dict(sorted(grown.items(), key=lambda item: -item[1])[: 4 * count])
        totals: defaultdict[str, float] = defaultdict(float)
        for (prefix, _), probability in beam.items():
            totals[" ".join(to_logical_order(prefix).split())] += probability
        ranked = sorted(totals.items(), key=lambda item: -item[1])[:count]
        return [(text, min(0.0, math.log(max(probability, 1e-300)))) for text, probability in ranked]
