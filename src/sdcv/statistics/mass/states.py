"""One model fitted in many windows at once, with its amplitudes solved linearly."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.models import Model, Terms

LIGHTEST, HEAVIEST = 1e-3, 8.0
ITERATIONS = 25
CONVERGED = 1e-3
"""A fit is done when its next step would lower χ² by less."""


@dataclass(frozen=True)
class Fits:
    """One model in several windows, along axis 0."""

    logs: Array
    chi2: Array
    prior_chi2: Array
    influence: Array
    """(fit, τ): how E moves with the correlator."""
    prior_error: Array
    """What the priors' widths add to the error of E."""
    strength: Array
    """The ground state's amplitude over its error."""
    curves: Array
    ground: Array
    """The ground state's part of the curves."""
    background: Array
    """Likewise that of the thermal terms and the constant."""
    constant: Array

    @property
    def mass(self) -> Array:
        """E."""
        return np.exp(self.logs[:, 0])


class _Solution(NamedTuple):
    """The best amplitudes at some energies."""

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
    """A whitening (fit, τ, τ) makes a window's residuals independent, and is zero outside it."""

    def __init__(self, model: Model, mean: Array, tau: Array, nt: int) -> None:
        self.terms, self.mean = Terms(model, tau, nt), mean
        self.centres, self.widths = model.priors

    def solved(self, logs: Array, whitening: Array) -> _Solution:
        terms, data = whitening @ self.terms.at(logs), whitening @ self.mean
        scale = np.abs(terms).max(axis=1, keepdims=True) + 1e-280
        q, r = np.linalg.qr(terms / scale)
        r_inverse = np.linalg.inv(r + 1e-15 * np.eye(r.shape[1])) / scale.swapaxes(1, 2)
        overlap = (data[:, None] @ q).swapaxes(1, 2)
        priors = (self.centres - logs[:, 1:]) / self.widths
        residuals = np.hstack([data - (q @ overlap)[..., 0], priors])
        return _Solution(residuals, (r_inverse @ overlap)[..., 0], q, r_inverse)

    def slopes(self, logs: Array, whitening: Array, solution: _Solution) -> tuple[Array, Array]:
        """The whitened curve's derivatives by ``logs``; and their part that amplitudes cannot
        absorb, with the priors' rows below."""
        whole, q = whitening @ self.terms.slopes(logs, solution.amplitudes), solution.q
        priors = np.eye(logs.shape[1])[1:] / self.widths[:, None]
        rows = [
            whole - q @ (q.swapaxes(1, 2) @ whole),
            np.broadcast_to(priors, (len(logs), *priors.shape)),
        ]
        return whole, np.nan_to_num(np.concatenate(rows, axis=1), posinf=0, neginf=0)


def _descend(problem: _Problem, logs: Array, whitening: Array) -> Array:
    """Gauss-Newton steps, each shortened after one that made its fit worse."""
    logs, reach, moving = logs.copy(), np.ones(len(logs)), np.arange(len(logs))
    solution = problem.solved(logs, whitening)
    for _ in range(ITERATIONS):
        here = _Solution(*(part[moving] for part in solution))
        slopes = problem.slopes(logs[moving], whitening[moving], here)[1]
        step = np.nan_to_num((np.linalg.pinv(slopes, 1e-13) @ here.residuals[..., None])[..., 0])
        goes_on = reach[moving] * ((slopes @ step[..., None]) ** 2).sum(axis=(1, 2)) >= CONVERGED
        if not goes_on.any():
            break
        moving, step = moving[goes_on], step[goes_on]
        step *= (reach[moving] / np.maximum(1, 2 * np.abs(step).max(axis=1)))[:, None]
        trial = np.clip(logs[moving] + step, np.log(LIGHTEST), np.log(HEAVIEST))
        there = problem.solved(trial, whitening[moving])
        better = there.cost < here.cost[goes_on]
        for old, new in zip((logs, *solution), (trial, *there), strict=True):
            old[moving[better]] = new[better]
        reach[moving] = np.where(better, np.minimum(1, 2 * reach[moving]), reach[moving] / 4)
    return logs


def fit_states(
    model: Model, mean: Array, tau: Array, nt: int, whitening: Array, guesses: Sequence[float]
) -> Fits:
    """Each window starts from whichever of the ``guesses`` for E suits it best."""
    problem, count = _Problem(model, mean, tau, nt), len(tau)
    starts = np.empty((len(guesses), len(whitening), model.energies))
    starts[..., 0], starts[..., 1:] = np.log(guesses)[:, None], problem.centres
    with np.errstate(all="ignore"):
        best = np.argmin([problem.solved(start, whitening).cost for start in starts], axis=0)
        logs = _descend(problem, starts[best, np.arange(len(whitening))], whitening)
        residuals, amplitudes, q, r_inverse = solution = problem.solved(logs, whitening)
        whole, slopes = problem.slopes(logs, whitening, solution)
        response = np.linalg.pinv(slopes, 1e-13)  # of the logs, to the whitened data and the priors
        mass_response = np.exp(logs[:, :1]) * response[:, 0]
        through_energies = r_inverse @ (q.swapaxes(1, 2) @ whole) @ response
        amplitude_errors = np.sqrt((r_inverse**2).sum(axis=2) + (through_energies**2).sum(axis=2))
        ground = slice(1 + model.shape.is_fermion)
        terms = problem.terms.at(logs) * amplitudes[:, None]
        return Fits(
            logs=logs,
            chi2=(residuals[:, :count] ** 2).sum(axis=1),
            prior_chi2=(residuals[:, count:] ** 2).sum(axis=1),
            influence=(mass_response[:, None, :count] @ whitening)[:, 0],
            prior_error=np.linalg.norm(mass_response[:, count:], axis=1),
            strength=np.abs(amplitudes / amplitude_errors)[:, ground].max(axis=1),
            curves=terms.sum(axis=2),
            ground=terms[..., ground].sum(axis=2),
            background=terms[..., problem.terms.is_background].sum(axis=2),
            constant=amplitudes[:, -1] * model.constant,
        )
