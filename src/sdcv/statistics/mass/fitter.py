"""One model fitted in many windows at once, with its amplitudes solved linearly."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.terms import Terms

LIGHTEST, HEAVIEST = 1e-3, 8.0
"""The limits on E and on each gap."""
ITERATIONS = 25
CONVERGED = 1e-3
"""A fit is done when its next step would lower χ² by less."""


@dataclass(frozen=True)
class Fits:
    """One model in several windows, along axis 0."""

    terms: Terms
    parameters: Array
    amplitudes: Array
    chi2: Array
    """It includes the priors' χ²."""
    response: Array
    """(fit, value, residual): how the parameters, and then the amplitudes, move with each whitened
    point, and then with each prior. Its rows' lengths are their errors."""
    whitening: Array

    @property
    def mass(self) -> Array:
        """E."""
        return np.exp(self.parameters[:, 0])

    def influence(self, values: slice | int) -> Array:
        """(fit, value, point), or (fit, point) for one value: how it moves with the correlator."""
        whitened = self.response[:, values, : self.whitening.shape[1]]
        return np.einsum("f...p,fpq->f...q", whitened, self.whitening)


class _Solution(NamedTuple):
    """The best amplitudes at some parameters."""

    residuals: Array
    """Whitened, and followed by the priors'."""
    amplitudes: Array
    q: Array
    r_inverse: Array
    """Of the whitened terms' QR decomposition."""

    @property
    def cost(self) -> Array:
        """χ² with the priors."""
        return np.nan_to_num((self.residuals**2).sum(axis=1), nan=np.inf)


class _Problem:
    """A whitening (fit, point, point) is zero outside a window, and decorrelates the inside."""

    def __init__(self, terms: Terms, mean: Array) -> None:
        self.terms, self.mean = terms, mean
        self.centres, self.widths = terms.priors

    def solved(self, parameters: Array, whitening: Array) -> _Solution:
        terms, data = whitening @ self.terms.at(parameters), whitening @ self.mean
        scale = np.abs(terms).max(axis=1, keepdims=True) + 1e-280
        q, r = np.linalg.qr(terms / scale)
        r_inverse = np.linalg.inv(r + 1e-15 * np.eye(r.shape[1])) / scale.swapaxes(1, 2)
        overlap = (data[:, None] @ q).swapaxes(1, 2)
        priors = (self.centres - parameters[:, 1:]) / self.widths
        residuals = np.hstack([data - (q @ overlap)[..., 0], priors])
        return _Solution(residuals, (r_inverse @ overlap)[..., 0], q, r_inverse)

    def slopes(
        self, parameters: Array, whitening: Array, solution: _Solution
    ) -> tuple[Array, Array]:
        """The whitened curve's derivatives by the parameters; and their part that amplitudes cannot
        absorb, with the priors' rows below."""
        whole, q = whitening @ self.terms.slopes(parameters, solution.amplitudes), solution.q
        priors = np.eye(parameters.shape[1])[1:] / self.widths[:, None]
        rows = [
            whole - q @ (q.swapaxes(1, 2) @ whole),
            np.broadcast_to(priors, (len(parameters), *priors.shape)),
        ]
        return whole, np.nan_to_num(np.concatenate(rows, axis=1), posinf=0, neginf=0)


def _descend(problem: _Problem, parameters: Array, whitening: Array) -> Array:
    """Gauss-Newton steps, each shortened after one that made its fit worse."""
    parameters, logs = parameters.copy(), slice(problem.terms.model.energies)
    reach, moving = np.ones(len(parameters)), np.arange(len(parameters))
    solution = problem.solved(parameters, whitening)
    for _ in range(ITERATIONS):
        here = _Solution(*(part[moving] for part in solution))
        slopes = problem.slopes(parameters[moving], whitening[moving], here)[1]
        step = np.nan_to_num((np.linalg.pinv(slopes, 1e-13) @ here.residuals[..., None])[..., 0])
        goes_on = reach[moving] * ((slopes @ step[..., None]) ** 2).sum(axis=(1, 2)) >= CONVERGED
        if not goes_on.any():
            break
        moving, step = moving[goes_on], step[goes_on]
        step *= (reach[moving] / np.maximum(1, 2 * np.abs(step).max(axis=1)))[:, None]
        trial = parameters[moving] + step
        trial[:, logs] = np.clip(trial[:, logs], np.log(LIGHTEST), np.log(HEAVIEST))
        there = problem.solved(trial, whitening[moving])
        better = there.cost < here.cost[goes_on]
        for old, new in zip((parameters, *solution), (trial, *there), strict=True):
            old[moving[better]] = new[better]
        reach[moving] = np.where(better, np.minimum(1, 2 * reach[moving]), reach[moving] / 4)
    return parameters


def fit_model(terms: Terms, mean: Array, whitening: Array, guesses: Array) -> Fits:
    """Fit the points' ``mean`` in each window, from whichever guess suits that window best.

    Args:
        terms: the model at the points.
        mean: (point,).
        whitening: (window, point, point).
        guesses: (guess, n), for E and the first gaps. All else starts at its prior's centre.
    """
    problem, points = _Problem(terms, mean), len(mean)
    starts = np.tile(np.r_[0.0, problem.centres], (len(guesses), len(whitening), 1))
    starts[..., : guesses.shape[1]] = np.log(guesses)[:, None]
    with np.errstate(all="ignore"):
        best = np.argmin([problem.solved(start, whitening).cost for start in starts], axis=0)
        parameters = _descend(problem, starts[best, np.arange(len(whitening))], whitening)
        solution = problem.solved(parameters, whitening)
        whole, slopes = problem.slopes(parameters, whitening, solution)
        of_parameters = np.linalg.pinv(slopes, 1e-13)
        projection = solution.r_inverse @ solution.q.swapaxes(1, 2)
        of_amplitudes = -projection @ whole @ of_parameters
        of_amplitudes[..., :points] += projection
    response = np.concatenate([of_parameters, of_amplitudes], axis=1)
    return Fits(terms, parameters, solution.amplitudes, solution.cost, response, whitening)
