"""The mass of an estimates Dataset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array, Variable
from sdcv.pipeline.datasets import build
from sdcv.pipeline.measurements import padded
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import draws_of
from sdcv.statistics.mass.average import fit_mass
from sdcv.statistics.mass.correlator import Correlator, MassOptions
from sdcv.statistics.mass.effective import effective_masses
from sdcv.statistics.mass.result import MassFit
from sdcv.statistics.mass.shapes import MassShape, folded

ESTIMATORS = ("raw", "improved")
NO_OPTIONS = MassOptions()


def shape_of(estimates: xr.Dataset) -> MassShape | None:
    """None for an observable that has no mass."""
    return Metadata.of(estimates.attrs).mass_shape


def correlator_of(
    estimates: xr.Dataset, which: str, options: MassOptions = NO_OPTIONS
) -> Correlator:
    """The draws that the estimator has, with what the estimates and the options say of them."""
    padded, known = np.moveaxis(draws_of(estimates, which), 0, -1), Metadata.of(estimates.attrs)
    chains = [chain[~np.isnan(chain[:, 0])] for chain in padded]
    return options.applied(chains, known.nt, known.mass_shape)


def mass_of(estimates: xr.Dataset, which: str = "improved") -> MassFit:
    """Of ``raw`` or ``improved``."""
    return fit_mass(correlator_of(estimates, which))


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


def _effective_masses(correlator: Correlator, fit: MassFit) -> tuple[Array, Array]:
    """(τ, value or error) of the draws, and (τ,) of the best fit, both without its background."""
    nt, shape = correlator.nt, correlator.shape
    draws = padded(np.concatenate(correlator.chains), list(map(len, correlator.chains)))
    draws = folded(draws, nt, shape)
    curve, background = np.zeros((2, draws.shape[-1]))
    if fit.best:
        background[:] = fit.best.constant
        background[: len(fit.best.background)] = fit.best.background
        curve[fit.best.tau] = fit.best.curve - background[fit.best.tau]
    as_draws = np.broadcast_to(curve, (1, 5, len(curve)))  # the fewest that pyerrors takes
    of_curve = effective_masses(as_draws, nt, shape)[:, 0]
    of_draws = effective_masses(draws - background, nt, shape)
    return of_draws / correlator.step, of_curve / correlator.step


def mass_analysis(estimates: xr.Dataset, estimators: tuple[str, ...] = ESTIMATORS) -> xr.Dataset:
    """``analysis_of`` an ensemble's estimators."""
    particle = Metadata.of(estimates.attrs).particle
    correlators = {f"{particle} {which}": correlator_of(estimates, which) for which in estimators}
    return analysis_of(correlators, list(map(fit_mass, correlators.values())))


def analysis_of(correlators: Mapping[str, Correlator], fits: Sequence[MassFit]) -> xr.Dataset:
    """The fitted and effective masses along ``channel``, with all that a figure or table shows."""
    of_draws, lines = zip(*map(_effective_masses, correlators.values(), fits), strict=True)
    effective = np.array(of_draws)
    return build(
        {
            "channel": ("channel", list(correlators), "correlator"),
            "tau": ("tau", np.arange(effective.shape[1]) + 1, "midpoint of the step of 2"),
            "fitted": ("channel", [fit.value for fit in fits], "mass, averaged over models"),
            "fitted_error": ("channel", [fit.error for fit in fits], "total error of the mass"),
            "statistical": ("channel", [fit.statistical for fit in fits], "statistical error"),
            "spread": ("channel", [fit.spread for fit in fits], "spread between models"),
            "p_value": ("channel", [fit.p_value for fit in fits], "p-value of the best fit"),
            "caution": ("channel", [fit.warning for fit in fits], "why it is not trusted"),
            "reason": ("channel", [fit.reason for fit in fits], "the same in a few words"),
            "effective": (
                "channel tau",
                effective[..., 0],
                "effective mass, without the fit's thermal terms and constant",
            ),
            "effective_error": ("channel tau", effective[..., 1], "its error"),
            "curve": ("channel tau", lines, "effective mass of the best fit, in its window"),
        }
    )
