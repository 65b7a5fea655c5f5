"""The line reader's full opinion of an image, from which any string can be scored without the network."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from operator import neg

from warraq.common.order import turned

BLANK = ""
FLOOR = 1e-5
"""The probability of whatever a frame does not list."""
_RESCALE_EVERY = 16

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
        """The log probability that the image shows `text` as the vote spells it, outer spaces aside."""
        labels = turned(text)
        # States alternate blank, label, blank; the outer blanks also absorb the spaces beside the word.
        last = len(labels)
        gaps, chars = [1.0] + [0.0] * last, [0.0] * last
        steps = [(i, labels[i], i > 0 and labels[i - 1] != labels[i]) for i in range(last - 1, -1, -1)]
        log_scale = 0.0
        for number, frame in enumerate(self.frames):
            chance = frame.get
            blank = chance(BLANK, FLOOR)
            edge = staying = blank + chance(" ", 0.0)
            for i, label, may_follow in steps:
                own = chars[i]
                gaps[i + 1] = (gaps[i + 1] + own) * staying
                chars[i] = (own + gaps[i] + chars[i - 1] if may_follow else own + gaps[i]) * chance(
                    label, FLOOR
                )
                staying = blank
            gaps[0] *= edge
            if number % _RESCALE_EVERY == 0 and (total := sum(gaps) + sum(chars)) < 1e-100:
                gaps, chars = [p / total for p in gaps], [p / total for p in chars]
                log_scale += math.log(total)
        ending = gaps[last] + (chars[-1] if chars else 0.0)
        return min(0.0, log_scale + math.log(max(ending, 1e-300)))
