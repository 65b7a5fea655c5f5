"""Fitting a Network by penalised maximum likelihood, from nothing or from an earlier one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from scipy.optimize import minimize

from warraq.workers.voting.learned.network import Floats, Network

Loss = Callable[[Floats], tuple[float, Floats]]
"""From the scores of all rows to the loss and its gradient."""

_STEPS, _STARTS = 200, 4


@dataclass(frozen=True)
class Prior:
    """Where the weights start, and how hard they are pulled towards `centre`, or else towards 0."""

    units: int
    pull: float
    centre: Network | None = None


def choice_loss(sizes: npt.NDArray[np.intp], right: Floats) -> Loss:
    """Softmax within each run of `sizes` rows, where `right` is 1 for the row that should win."""
    starts = np.cumsum(sizes) - sizes

    def loss(scores: Floats) -> tuple[float, Floats]:
        shifted = scores - np.maximum.reduceat(scores, starts).repeat(sizes)
        log_shares = shifted - np.log(np.add.reduceat(np.exp(shifted), starts)).repeat(sizes)
        return -float((log_shares * right).sum(dtype=float)), np.exp(log_shares) - right

    return loss


def yes_no_loss(truths: Floats, weights: Floats) -> Loss:
    def loss(scores: Floats) -> tuple[float, Floats]:
        losses = np.logaddexp(0, scores) - truths * scores
        slopes = weights * (0.5 + 0.5 * np.tanh(scores / 2) - truths)
        return float((weights * losses).sum(dtype=float)), slopes.astype(np.float32)

    return loss


def fit_network(rows: Floats, loss: Loss, prior: Prior) -> Network:
    """A fit with hidden units depends much on where it starts, so a new network is the mean of several."""
    if prior.centre or not prior.units:
        return _fit_once(rows, loss, prior, 0)
    fits = [_fit_once(rows, loss, prior, seed) for seed in range(_STARTS)]
    units = np.vstack([fit.units for fit in fits])
    units[:, 0] /= _STARTS
    return Network(np.mean([fit.linear for fit in fits], axis=0), units)


def _fit_once(rows: Floats, loss: Loss, prior: Prior, seed: int) -> Network:
    inputs = rows.shape[1]
    if prior.centre:
        start = centre = np.concatenate([prior.centre.linear, prior.centre.units.ravel()]).astype(float)
    else:
        centre = np.zeros(inputs + 1 + prior.units * (inputs + 2))
        start = np.random.default_rng(seed).normal(0, 0.1, centre.shape)
    # Centred inputs converge in far fewer steps. The biases are shifted to match, and back at the end.
    mean = rows.mean(axis=0)
    centred = rows - mean

    def network(weights: npt.NDArray[np.float64]) -> Network:
        flat = weights.astype(np.float32)
        return Network(flat[: inputs + 1], flat[inputs + 1 :].reshape(-1, inputs + 2))

    def shifted(weights: npt.NDArray[np.float64], by: Floats) -> npt.NDArray[np.float64]:
        moved = network(weights)
        moved.linear[0] += moved.linear[1:] @ by
        moved.units[:, 1] += moved.units[:, 2:] @ by
        return np.concatenate([moved.linear, moved.units.ravel()]).astype(float)

    if prior.centre:
        start = centre = shifted(centre, mean)

    def objective(weights: npt.NDArray[np.float64]) -> tuple[float, npt.NDArray[np.float64]]:
        net = network(weights)
        hidden = np.tanh(centred @ net.units[:, 2:].T + net.units[:, 1])
        value, slope = loss(net.linear[0] + centred @ net.linear[1:] + hidden @ net.units[:, 0])
        inner = (1 - hidden * hidden) * net.units[:, 0] * slope[:, None]
        units = np.column_stack([slope @ hidden, inner.sum(axis=0), inner.T @ centred])
        gradient = np.concatenate([[slope.sum()], slope @ centred, units.ravel()])
        away = weights - centre
        return value + prior.pull * float(away @ away) / 2, gradient + prior.pull * away

    best = minimize(objective, start, jac=True, method="L-BFGS-B", options={"maxiter": _STEPS, "maxcor": 30})
    return network(shifted(best.x, -mean))
