"""Sums of states fitted to a folded correlator: many models at once, amplitudes solved linearly.

A state of energy E adds exp(-Eτ) + exp(-E(nt-τ)), with a minus sign for a fermion on even τ.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array

GAP, GAP_WIDTH = 0.4, 0.5
"""The prior on each gap between states: log gap = log 0.4 ± 0.5."""
LIGHTEST, HEAVIEST = 1e-3, 8.0
ITERATIONS = 25


@dataclass(frozen=True)
class Model:
    """A ground state, and a letter for each ``excited`` one: it is smooth (s), oscillates as (-1)^τ
    (o), or has both amplitudes (b). A fermion's states all have both."""

    fermion: bool
    excited: str
    thermal: bool

    @property
    def states(self) -> int:
        """How many energies are fitted."""
        return 1 + len(self.excited)

    @property
    def amplitudes(self) -> int:
        """How many are solved for."""
        return (1 + self.fermion) * (1 + self.thermal) + len(self.excited) + self.excited.count("b")

    def design(self, logs: Array, tau: Array, nt: int) -> Array:
        """(fit, τ, amplitude), from the logarithms (fit, state) of E and of the gaps above it."""
        energies = np.cumsum(np.exp(logs), axis=1)[:, None, :]
        even = (tau % 2 == 0)[:, None] * np.ones((len(logs), 1, 1))
        sign = 1 - 2 * even * self.fermion
        shapes = np.exp(-energies * tau[:, None]) + sign * np.exp(-energies * (nt - tau[:, None]))
        if self.fermion:
            thermal = [even * (nt / 2 - tau[:, None]), 1 - even]
            parts = [shapes[..., :1] * even, shapes[..., :1] * (1 - even)]
        else:
            thermal, parts = [2 * even - 1], [shapes[..., :1]]
        factors = {"s": [1], "o": [2 * even - 1], "b": [even, 1 - even]}
        for state, kind in enumerate(self.excited, 1):
            parts += [shapes[..., state : state + 1] * factor for factor in factors[kind]]
        return np.concatenate(parts + thermal * self.thermal, axis=2)


def models_for(fermion: bool) -> list[Model]:
    """One to three states, or four for a boson, with and without thermal terms."""
    towers = ("", "b", "bb") if fermion else ("", "s", "o", "b", "ss", "so", "os", "bb", "sss")
    return [Model(fermion, excited, thermal) for excited in towers for thermal in (False, True)]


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

    @property
    def mass(self) -> Array:
        """E."""
        return np.exp(self.logs[:, 0])


class _Problem:
    """``whiten`` (fit, τ, τ) makes a window's residuals independent, and is zero outside it."""

    def __init__(self, model: Model, mean: Array, tau: Array, nt: int, whiten: Array) -> None:
        self.model, self.tau, self.nt, self.whiten = model, tau, nt, whiten
        self.data = whiten @ mean

    def solved(self, logs: Array) -> tuple[Array, Array, Array, Array]:
        """Residuals with the priors', amplitudes, and the design's Q and R⁻¹."""
        design = self.whiten @ self.model.design(logs, self.tau, self.nt)
        scale = np.abs(design).max(axis=1, keepdims=True) + 1e-280
        q, r = np.linalg.qr(design / scale)
        inverse = np.linalg.inv(r + 1e-15 * np.eye(r.shape[1])) / scale.swapaxes(1, 2)
        overlap = (self.data[:, None] @ q)[:, 0]
        rest = self.data - (q @ overlap[..., None])[..., 0]
        priors = (np.log(GAP) - logs[:, 1:]) / GAP_WIDTH
        return np.hstack([rest, priors]), (inverse @ overlap[..., None])[..., 0], q, inverse

    def slopes(self, logs: Array, amplitudes: Array, q: Array) -> tuple[Array, Array]:
        """The whitened curve's derivatives by ``logs``; and their part that amplitudes cannot
        absorb, with the priors' rows below."""
        states, step = logs.shape[1], 1e-5
        moved = [
            (
                self.model.design(logs + shift, self.tau, self.nt)
                - self.model.design(logs - shift, self.tau, self.nt)
            )
            @ amplitudes[..., None]
            for shift in step * np.eye(states)
        ]
        whole = self.whiten @ np.concatenate(moved, axis=2) / (2 * step)
        priors = np.broadcast_to(np.eye(states)[1:] / GAP_WIDTH, (len(logs), states - 1, states))
        return whole, np.concatenate([whole - q @ (q.swapaxes(1, 2) @ whole), priors], axis=1)

    def cost(self, logs: Array) -> Array:
        """χ² with the priors."""
        return np.nan_to_num((self.solved(logs)[0] ** 2).sum(axis=1), nan=np.inf)


def _descend(problem: _Problem, logs: Array) -> Array:
    """Gauss-Newton steps, each shortened for the fits that it would make worse."""
    reach = np.ones(len(logs))
    for _ in range(ITERATIONS):
        residuals, amplitudes, q, _ = problem.solved(logs)
        slopes = np.nan_to_num(problem.slopes(logs, amplitudes, q)[1], posinf=0, neginf=0)
        step = np.nan_to_num((np.linalg.pinv(slopes, 1e-13) @ residuals[..., None])[..., 0])
        if (reach * ((slopes @ step[..., None]) ** 2).sum(axis=(1, 2)) < 1e-3).all():
            break
        step *= (reach / np.maximum(1, 2 * np.abs(step).max(axis=1)))[:, None]
        trial = np.clip(logs + step, np.log(LIGHTEST), np.log(HEAVIEST))
        better = problem.cost(trial) < (residuals**2).sum(axis=1)
        logs = np.where(better[:, None], trial, logs)
        reach = np.where(better, np.minimum(1, 2 * reach), reach / 4)
    return logs


def fit_states(
    model: Model, mean: Array, tau: Array, nt: int, whiten: Array, guesses: Sequence[float]
) -> Fits:
    """Each window starts from whichever of the ``guesses`` for E suits it best."""
    problem = _Problem(model, mean, tau, nt, whiten)
    starts = np.full((len(guesses), len(whiten), model.states), np.log(GAP))
    starts[..., 0] = np.log(guesses)[:, None]
    with np.errstate(all="ignore"):
        best = np.argmin([problem.cost(start) for start in starts], axis=0)
        logs = _descend(problem, starts[best, np.arange(len(whiten))])
        residuals, amplitudes, q, inverse = problem.solved(logs)
        whole, slopes = problem.slopes(logs, amplitudes, q)
        response = np.linalg.pinv(np.nan_to_num(slopes, posinf=0, neginf=0), 1e-13)
        dragged = inverse @ (q.swapaxes(1, 2) @ whole) @ response
        errors = np.sqrt((inverse**2).sum(axis=2) + (dragged**2).sum(axis=2))
        of_mass, count = np.exp(logs[:, :1]) * response[:, 0], len(tau)
        ground, terms = slice(1 + model.fermion), model.design(logs, tau, nt) * amplitudes[:, None]
        return Fits(
            logs,
            (residuals[:, :count] ** 2).sum(axis=1),
            (residuals[:, count:] ** 2).sum(axis=1),
            (of_mass[:, None, :count] @ whiten)[:, 0],
            np.linalg.norm(of_mass[:, count:], axis=1),
            np.abs(amplitudes / errors)[:, ground].max(axis=1),
            terms.sum(axis=2),
            terms[..., ground].sum(axis=2),
        )
