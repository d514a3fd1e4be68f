"""The generalised eigenvalue problem of a matrix of correlators (Blossier et al., arXiv:0902.1265).

C(τ₀ + 2) v = λ C(τ₀) v gives λ = exp(-2E) for each state. The step of 2 treats states that
alternate in τ like any other. C need not be positive, since a state may be negative; pyerrors'
solver needs that, and so is not used.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.statistics.mass.shapes import MassShape

STEP = 2
CLEAR_SIGMAS = 5
"""An eigenvector stands for a state if its correlator, and its fall, are so many errors from 0."""
LATEST_SHARE = 1 / 4
"""τ₀ lies within this share of the slices. A later one has less of the higher states in it."""


@dataclass(frozen=True)
class Eigenbasis:
    """Combinations of the sources: first those that show a state, from the lightest on."""

    vectors: Array
    """(source, combination), with |C(τ₀)| = 1 for each."""
    energies: Array
    """Rough ones, of those states."""
    alternates: tuple[bool, ...]
    """For each of those states, whether it has the sign (-1)^τ."""
    time: int
    """τ₀."""

    @property
    def size(self) -> int:
        """The number of combinations."""
        return self.vectors.shape[1]


def _sigmas(draws: Array) -> Array:
    """How many errors each column's mean is from zero, were the draws independent."""
    return np.abs(draws.mean(axis=0)) * np.sqrt(len(draws)) / (draws.std(axis=0) + 1e-300)


def _solved_at(matrices: Array, time: int, size: int) -> Eigenbasis | None:
    """From draws (draw, τ, i, j). None if the problem is singular there."""
    early, late = matrices[:, time], matrices[:, time + STEP]
    if not np.isfinite(early[0] + late[0]).all():
        return None
    try:
        values, vectors = np.linalg.eig(np.linalg.solve(early.mean(axis=0), late.mean(axis=0)))
    except np.linalg.LinAlgError:
        return None
    # Noise can join two eigenvalues into a complex pair, whose two parts span the same plane.
    vectors = np.where(values.imag < 0, vectors.imag, vectors.real)
    here, between, there = (
        np.einsum("dij,ia,ja->da", matrices[:, time + lag], vectors, vectors) for lag in range(3)
    )
    ratios = there.mean(axis=0) / here.mean(axis=0)
    is_clear = (_sigmas(there) > CLEAR_SIGMAS) & (_sigmas(here - there) > CLEAR_SIGMAS)
    is_state = is_clear & (ratios > 0) & (ratios < 1)
    order = np.lexsort((-ratios, ~is_state))[:size]
    states = order[is_state[order]]
    scaled = vectors / np.sqrt(np.abs(here.mean(axis=0)))
    alternates = here.mean(axis=0) * between.mean(axis=0) < 0
    return Eigenbasis(
        scaled[:, order], -np.log(ratios[states]) / STEP, tuple(alternates[states].tolist()), time
    )


def eigenbasis(matrices: Array, shape: MassShape, size: int) -> Eigenbasis | None:
    """The ``size`` best combinations, at the latest τ₀ that shows as many states as any does.

    Args:
        matrices: draws (draw, τ, i, j) of a symmetric matrix.
        shape: unless it rules out a constant, C(τ) - C(τ + 2) is taken, which has none.
        size: how many combinations to keep.

    Returns:
        None if no τ₀ shows a state.
    """
    if shape.can_have_constant and shape.constant is not False:
        matrices = matrices[:, :-STEP] - matrices[:, STEP:]
    slices = matrices.shape[1] - STEP
    (measured,) = np.nonzero(np.isfinite(matrices[0, :slices]).all(axis=(1, 2)))
    times = measured[measured > 0][: max(1, round(LATEST_SHARE * len(measured)))]
    with np.errstate(all="ignore"):
        found = [_solved_at(matrices, int(time), size) for time in times]
    with_states = [basis for basis in found if basis and len(basis.energies)]
    return max(with_states, key=lambda basis: (len(basis.energies), basis.time), default=None)
