"""The paper's perturbative estimator, and the two-parameter family built from it."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import xarray as xr

from sdcv.arrays import Array
from sdcv.datasets import (
    Chains,
    blocks_of,
    build,
    identity,
    joined,
    lengths_of,
    padded,
    parameters_of,
    tau_axis,
)
from sdcv.estimators.estimates import draw_axes, estimates_of
from sdcv.fitting.few import best_single_fit, separate_fit
from sdcv.fitting.splits import DEFAULT_FOLDS, DEFAULT_FRACTION, folds, holdout
from sdcv.fitting.subtraction import subtract
from sdcv.models.parameters import Parameters
from sdcv.variates.perturbative import contract, perturbative_coefficients


def _project(coefficients: Array, basis: Chains) -> Array:
    return np.concatenate([contract(coefficients, block) for block in blocks_of(basis, "basis")])


def trial_variates(basis: Chains, masses: Sequence[float]) -> Array:
    """The perturbative variate at g̃² = 1 for each m̃, as (draw, τ, m̃)."""
    model = parameters_of(basis[0])
    return np.stack(
        [_project(perturbative_coefficients(model.nt, model.nx, 1.0, m), basis) for m in masses],
        axis=-1,
    )


def trial_masses(model: Parameters, grid: Sequence[float] | None = None) -> list[float]:
    """The grid with the bare mass added. Without a grid: from m to m + g², in 16 steps."""
    if grid is None:
        grid = [model.mass + model.g2 * step / 16 for step in range(17)]
    return sorted({*grid, model.mass})


def coefficients(nt: int, nx: int, g2: float, mass: float) -> xr.Dataset:
    """The leading-order coefficients as a Dataset."""
    values = perturbative_coefficients(nt, nx, g2, mass)
    return build(
        {**tau_axis(nt), "coefficients": ("tau mu nu t x", values, "coefficients c[τ, mu, nu, r]")},
        **asdict(Parameters(nt, nx, g2, mass)),
    )


def perturbative(measurements: Chains, basis: Chains, coefficients: xr.Dataset) -> xr.Dataset:
    """Nothing is fitted, so every draw is used."""
    raw = joined(measurements, "correlator")
    improved = raw - _project(coefficients["coefficients"].values, basis)
    lengths = lengths_of(measurements)
    return estimates_of(raw, improved, lengths, "perturbative", 0, **identity(measurements[0]))


def fixed_mass(measurements: Chains, basis: Chains, trial_mass: float) -> xr.Dataset:
    """m̃ is given beforehand, and g̃² is cross-fitted."""
    raw, lengths = joined(measurements, "correlator"), lengths_of(measurements)
    splits = folds(raw, lengths, DEFAULT_FOLDS)
    result = subtract(raw, trial_variates(basis, [trial_mass]), splits, separate_fit)
    attrs = identity(measurements[0])
    return estimates_of(
        raw, result.improved, lengths, "fixed mass", 1, trial_mass=trial_mass, **attrs
    )


def scan(
    measurements: Chains,
    basis: Chains,
    masses: Sequence[float] | None = None,
    train_fraction: float = DEFAULT_FRACTION,
) -> dict[str, xr.Dataset]:
    """Fit g̃² at each m̃, and choose m̃, both for each τ and both on the fitting draws.

    Returns the whole ``scan`` and the ``estimates`` that it selects, on the other draws.
    """
    raw, lengths = joined(measurements, "correlator"), lengths_of(measurements)
    grid = trial_masses(parameters_of(basis[0]), masses)
    variates, splits = trial_variates(basis, grid), holdout(raw, lengths, train_fraction)
    each = [subtract(raw, variates[..., [k]], splits, separate_fit) for k in range(len(grid))]
    best = subtract(raw, variates, splits, best_single_fit)
    chosen = np.abs(best.coefficients[0]).argmax(axis=1)
    selection = {
        "selected_mass": ("tau", np.take(grid, chosen), "m̃ chosen on the fitting draws"),
        "selected_coupling": ("tau", best.coefficients[0].sum(axis=1), "g̃² at the chosen m̃"),
    }
    attrs = identity(measurements[0]) | {"fitting_draws": best.fitting_draws}
    improved = padded(np.stack([one.improved for one in each], axis=-1), lengths)
    couplings = np.hstack([one.coefficients[0] for one in each])
    whole = build(
        {
            **draw_axes(lengths),
            **tau_axis(raw.shape[1]),
            "trial_mass": ("trial_mass", grid, "m̃"),
            "coupling": ("tau trial_mass", couplings, "g̃² fitted at each m̃"),
            "improved": ("chain draw tau trial_mass", improved, "estimator at each m̃"),
            **selection,
        },
        **attrs,
    )
    selected = estimates_of(raw, best.improved, lengths, "scan", 2, selection, **attrs)
    return {"scan": whole, "estimates": selected}
