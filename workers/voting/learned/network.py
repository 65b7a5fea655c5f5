"""The one kind of model that the voter uses: a linear score plus a small hidden layer."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float32]


@dataclass(frozen=True)
class Network:
    """Each of `units` is an output weight, a bias, and a weight for each input."""

    linear: Floats
    """A bias, then a weight for each input."""
    units: Floats

    def __call__(self, rows: Floats) -> Floats:
        hidden = np.tanh(rows @ self.units[:, 2:].T + self.units[:, 1])
        scores: Floats = self.linear[0] + rows @ self.linear[1:] + hidden @ self.units[:, 0]
        return scores

    def probability(self, rows: Floats) -> Floats:
        return (0.5 + 0.5 * np.tanh(self(rows) / 2)).astype(np.float32)
