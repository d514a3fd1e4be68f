"""The mass of an estimates Dataset."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Variable
from sdcv.pipeline.datasets import build
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import draws_of
from sdcv.statistics.mass.average import fit_mass
from sdcv.statistics.mass.effective import effective_masses
from sdcv.statistics.mass.result import MassFit
from sdcv.statistics.mass.shapes import MassShape

ESTIMATORS = ("raw", "improved")


def shape_of(estimates: xr.Dataset) -> MassShape | None:
    """None for an observable that has no mass."""
    return Metadata.of(estimates.attrs).mass_shape


def _correlator(
    estimates: xr.Dataset, which: str, shape_name: str | None = None
) -> tuple[Array, int, MassShape]:
    """The draws (chain, draw, τ), nt, and the shape: their own, unless another is named."""
    draws, known = np.moveaxis(draws_of(estimates, which), 0, -1), Metadata.of(estimates.attrs)
    shape = known.mass_shape
    if shape_name is not None:
        shape = replace(shape, name=shape_name) if shape else MassShape(shape_name)
    if shape is None:
        raise InputError(
            "these estimates do not say what they are: give shape='boson' or 'fermion'"
        )
    return draws, int(known.nt or draws.shape[-1]), shape


def mass_of(estimates: xr.Dataset, which: str = "improved", shape: str | None = None) -> MassFit:
    """Fit the draws that the estimator has."""
    draws, nt, known_shape = _correlator(estimates, which, shape)
    return fit_mass([chain[~np.isnan(chain[:, 0])] for chain in draws], nt, known_shape)


def with_mass(estimates: xr.Dataset) -> xr.Dataset:
    """The estimates with their masses, ``raw_mass`` and ``fitted_mass``, if they have a shape."""
    if "fitted_mass" in estimates or not shape_of(estimates):
        return estimates
    for which, name in zip(ESTIMATORS, ("raw_mass", "fitted_mass"), strict=True):
        fit = mass_of(estimates, which)
        variables: dict[str, Variable] = {
            name: ("", fit.value, f"mass from the {which} correlator"),
            f"{name}_error": ("", fit.error, "its error"),
            f"{name}_p_value": ("", fit.p_value, "p-value of its best fit"),
        }
        estimates = estimates.assign(build(variables)).assign_attrs(
            {f"{name}_warning": fit.warning}
        )
    return estimates


def _effective_mass_of_fit(fit: MassFit, length: int, nt: int, shape: MassShape) -> Array:
    """In its window, and NaN outside it. ``length`` counts the folded τ."""
    curve = np.zeros(length)
    if fit.best:
        curve[fit.best.tau] = fit.best.curve
    as_draws = np.broadcast_to(curve, (1, 5, length))  # the fewest that pyerrors takes
    return effective_masses(as_draws, nt, shape)[:, 0]


def mass_analysis(estimates: xr.Dataset, estimators: tuple[str, ...] = ESTIMATORS) -> xr.Dataset:
    """The fitted and effective masses along ``channel``, with all that a figure or table shows."""
    fits = [mass_of(estimates, which) for which in estimators]
    effective = np.array([effective_masses(*_correlator(estimates, w)) for w in estimators])
    _, nt, shape = _correlator(estimates, estimators[0])
    lines = [_effective_mass_of_fit(fit, effective.shape[1] + 2, nt, shape) for fit in fits]
    particle = Metadata.of(estimates.attrs).particle
    return build(
        {
            "channel": ("channel", [f"{particle} {which}" for which in estimators], "correlator"),
            "tau": ("tau", np.arange(effective.shape[1]) + 1, "midpoint of the step of 2"),
            "fitted": ("channel", [fit.value for fit in fits], "mass, averaged over models"),
            "fitted_error": ("channel", [fit.error for fit in fits], "total error of the mass"),
            "statistical": ("channel", [fit.statistical for fit in fits], "statistical error"),
            "spread": ("channel", [fit.spread for fit in fits], "spread between models"),
            "p_value": ("channel", [fit.p_value for fit in fits], "p-value of the best fit"),
            "caution": ("channel", [fit.warning for fit in fits], "why it is not trusted"),
            "reason": ("channel", [fit.reason for fit in fits], "the same in a few words"),
            "effective": ("channel tau", effective[..., 0], "effective mass"),
            "effective_error": ("channel tau", effective[..., 1], "its error"),
            "curve": ("channel tau", lines, "effective mass of the best fit, in its window"),
        }
    )
