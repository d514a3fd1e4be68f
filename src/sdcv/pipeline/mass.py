"""The mass of an estimates Dataset."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Variable
from sdcv.pipeline.datasets import build
from sdcv.pipeline.summary import draws_of
from sdcv.statistics.effective import effective_masses
from sdcv.statistics.mass import THERMAL, MassFit, fit_mass

SHAPES = ("fermion", "boson")
ESTIMATORS = ("raw", "improved")


def shape_of(estimates: xr.Dataset) -> str | None:
    """That of its observable. Release 1 recorded none, and had these two."""
    released = (
        "fermion" if "g2" in estimates.attrs else "boson" if "mass2" in estimates.attrs else None
    )
    return estimates.attrs.get("mass_shape", released)


def _correlator(estimates: xr.Dataset, which: str, shape: str | None) -> tuple[Array, int, bool]:
    draws, shape = np.moveaxis(draws_of(estimates, which), 0, -1), shape or shape_of(estimates)
    if shape is None:
        raise InputError(
            "these estimates do not say what they are: give shape='boson' or 'fermion'"
        )
    return draws, int(estimates.attrs.get("nt") or draws.shape[-1]), shape == "fermion"


def mass_of(estimates: xr.Dataset, which: str = "improved", shape: str | None = None) -> MassFit:
    """Fit the draws that the estimator has."""
    draws, nt, fermion = _correlator(estimates, which, shape)
    chains = [chain[~np.isnan(chain[:, 0])] for chain in draws]
    above = np.inf if fermion else float(estimates.attrs.get("pair_energy", np.inf))
    return fit_mass(
        chains, nt, fermion, float(estimates.attrs.get("thermal_shift", THERMAL)), above
    )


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


def mass_analysis(estimates: xr.Dataset, estimators: tuple[str, ...] = ESTIMATORS) -> xr.Dataset:
    """The fitted and effective masses along ``channel``, with all that a figure or table shows."""
    fits = [mass_of(estimates, which) for which in estimators]
    effective = np.array([effective_masses(*_correlator(estimates, w, None)) for w in estimators])
    curves = np.full((len(fits), effective.shape[1] + 2), np.nan)
    for curve, fit in zip(curves, fits, strict=True):
        if fit._parts:
            curve[fit._parts["tau"]] = fit._parts["curve"]
            curve[: fit._parts["first"]] = np.nan
    _, nt, fermion = _correlator(estimates, estimators[0], None)
    lines = [
        effective_masses(np.broadcast_to(c, (1, 5, len(c))), nt, fermion)[:, 0]
        for c in np.nan_to_num(curves)
    ]
    particle = estimates.attrs.get("observable", shape_of(estimates))
    parts = {n: [fit._parts.get(n, np.nan) for fit in fits] for n in ("statistical", "spread")}
    return build(
        {
            "channel": ("channel", [f"{particle} {which}" for which in estimators], "correlator"),
            "tau": ("tau", np.arange(effective.shape[1]) + 1, "midpoint of the step of 2"),
            "fitted": ("channel", [fit.value for fit in fits], "mass, averaged over models"),
            "fitted_error": ("channel", [fit.error for fit in fits], "total error of the mass"),
            "statistical": ("channel", parts["statistical"], "statistical error"),
            "spread": ("channel", parts["spread"], "spread between models"),
            "p_value": ("channel", [fit.p_value for fit in fits], "p-value of the best fit"),
            "caution": ("channel", [fit.warning for fit in fits], "why it is not trusted"),
            "effective": ("channel tau", effective[..., 0], "effective mass"),
            "effective_error": ("channel tau", effective[..., 1], "its error"),
            "curve": ("channel tau", lines, "effective mass of the best fit, in its window"),
        }
    )
