"""The paper's perturbative estimator, and the two-parameter family built from it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from sdcv.lattice.arrays import Array, Variable
from sdcv.statistics.ladder_fit import best_single_fit, separate_fit
from sdcv.statistics.splits import DEFAULT_FOLDS, DEFAULT_FRACTION, folds, holdout
from sdcv.statistics.subtraction import Fitted, subtract
from sdcv.theories.observable import Basis
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.perturbative import contract, perturbative_coefficients


def _project(coefficients: Array, basis: Basis) -> Array:
    return np.concatenate([contract(coefficients, block) for block in basis()])


def trial_variates(model: Parameters, basis: Basis, masses: Sequence[float]) -> Array:
    """The perturbative variate at g̃² = 1 for each m̃, as (draw, τ, m̃)."""
    tables = (perturbative_coefficients(model.nt, model.nx, 1.0, mass) for mass in masses)
    return np.stack([_project(table, basis) for table in tables], axis=-1)


def trial_masses(model: Parameters, grid: Sequence[float] | None = None) -> list[float]:
    """The grid with the bare mass added. Without a grid: from m to m + g², in 16 steps."""
    if grid is None:
        grid = [model.mass + model.g2 * step / 16 for step in range(17)]
    return sorted({*grid, model.mass})


def perturbative(
    model: Parameters,
    raw: Array,
    basis: Basis,
    lengths: Sequence[int],
    coefficients: Mapping[str, Any] | None = None,
) -> Fitted:
    """Nothing is fitted, so every draw is used. The coefficients may come from their file."""
    if coefficients is None:
        table = perturbative_coefficients(model.nt, model.nx, model.g2, model.mass)
    else:
        table = np.asarray(coefficients["coefficients"])
    return Fitted(raw - _project(table, basis), 0)


def fixed_mass(
    model: Parameters, raw: Array, basis: Basis, lengths: Sequence[int], trial_mass: float
) -> Fitted:
    """m̃ is given beforehand, and g̃² is cross-fitted."""
    variates = trial_variates(model, basis, [trial_mass])
    result = subtract(raw, variates, folds(raw, lengths, DEFAULT_FOLDS), separate_fit)
    return Fitted(result.improved, 1, settings={"trial_mass": trial_mass})


def scan(
    model: Parameters,
    raw: Array,
    basis: Basis,
    lengths: Sequence[int],
    masses: Sequence[float] | None = None,
    train_fraction: float = DEFAULT_FRACTION,
) -> Fitted:
    """Fit g̃² at each m̃, and choose m̃, both for each τ and both on the fitting draws."""
    grid = trial_masses(model, masses)
    variates, splits = trial_variates(model, basis, grid), holdout(raw, lengths, train_fraction)
    each = [subtract(raw, variates[..., [k]], splits, separate_fit) for k in range(len(grid))]
    best = subtract(raw, variates, splits, best_single_fit)
    chosen = np.abs(best.coefficients[0]).argmax(axis=1)
    selection: dict[str, Variable] = {
        "selected_mass": ("tau", np.take(grid, chosen), "m̃ chosen on the fitting draws"),
        "selected_coupling": ("tau", best.coefficients[0].sum(axis=1), "g̃² at the chosen m̃"),
    }
    couplings = np.hstack([one.coefficients[0] for one in each])
    improved = np.stack([one.improved for one in each], axis=-1)
    whole: dict[str, Variable] = {
        "trial_mass": ("trial_mass", grid, "m̃"),
        "coupling": ("tau trial_mass", couplings, "g̃² fitted at each m̃"),
        "improved": ("draw tau trial_mass", improved, "estimator at each m̃"),
    }
    return Fitted(best.improved, 2, best.fitting_draws, variables=selection, details=whole)


METHODS: dict[str, Callable[..., Fitted]] = {
    "perturbative": perturbative,
    "fixed mass": fixed_mass,
    "scan": scan,
}
