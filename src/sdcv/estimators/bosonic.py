"""Estimates for any theory, from its observable and zero-mean variates on chains of draws."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from sdcv.arrays import Array, Columns
from sdcv.autocorrelation import integrated_time
from sdcv.datasets import Chains, chain_of, identity
from sdcv.errors import ZeroMeanError
from sdcv.estimators.basis_fits import basis_fit
from sdcv.estimators.estimates import estimates_of
from sdcv.estimators.generator import cross_fit
from sdcv.fitting.dense import DEFAULT_RIDGE
from sdcv.fitting.splits import DEFAULT_FRACTION
from sdcv.fitting.zero_mean import mean_scores
from sdcv.models.oscillator import Oscillator
from sdcv.models.scalar import Scalar, correlator
from sdcv.variates.basis import invariant_basis
from sdcv.variates.scalar import langevin_variates

FALSE_ALARM = 1e-6
_COLUMNS: Columns = {"correlator": (("tau",), "observable"), "basis": (("variate",), "variates")}


def check_variates(observables: Sequence[Array], variates: Sequence[Array], name: str) -> None:
    """Raise ZeroMeanError unless every variate's mean is consistent with zero."""
    stride = max(1, variates[0].shape[1] // 16)
    watched = [np.hstack([o, v[:, ::stride]]) for o, v in zip(observables, variates, strict=True)]
    time = float(integrated_time(watched).max())
    scores = mean_scores(variates, sum(map(len, variates)), time, FALSE_ALARM)
    if not scores.passed:
        raise ZeroMeanError(
            f"{name} fails the zero-mean check: variate {np.abs(scores.values).argmax()} is "
            f"{scores.worst:.1f}σ from zero, and the limit is {scores.limit:.1f}σ. The gradient "
            "may have the wrong sign or parameters, or the draws may not be thermalised"
        )


def fit_variates(
    observables: Sequence[Array],
    variates: Sequence[Array],
    method: str,
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
    **attrs: Any,
) -> xr.Dataset:
    """Check, then fit. Each chain gives an observable (draw, τ) and variates (draw, k)."""
    check_variates(observables, variates, attrs.get("key", "the ensemble"))
    if method == "generator":
        raw, lengths = np.concatenate(observables), [len(chain) for chain in observables]
        shared = np.concatenate(variates)[:, None]
        improved, count = cross_fit(raw, np.repeat(shared, raw.shape[1], axis=1), lengths)
        return estimates_of(raw, improved, lengths, method, count, **attrs)
    chains = [
        chain_of(_COLUMNS, {"correlator": o, "basis": v}, **attrs)
        for o, v in zip(observables, variates, strict=True)
    ]
    return basis_fit(chains, chains, method, ridge, train_fraction)


def _real_basis(fields: Array, gradient: Array) -> Array:
    basis = invariant_basis(fields[:, None], np.ones_like(fields)[:, None], gradient[:, None])
    return basis.reshape(len(fields), -1)


def _scalar_draws(configurations: Chains) -> tuple[list[Array], list[Array]]:
    chains = [chain["phi"].values for chain in configurations]
    attrs = configurations[0].attrs
    model = Scalar(chains[0].shape[1:], attrs["mass2"], attrs["quartic"])
    return chains, [model.action_gradient(fields) for fields in chains]


def scalar_estimates(configurations: Chains, method: str, fit: Mapping[str, float]) -> xr.Dataset:
    """The φ⁴ correlator. ``generator`` takes the Langevin variates of all its separations."""
    chains, gradients = _scalar_draws(configurations)
    variates = list(
        map(langevin_variates if method == "generator" else _real_basis, chains, gradients)
    )
    observables = [correlator(fields) for fields in chains]
    return fit_variates(observables, variates, method, **fit, **identity(configurations[0]))


def oscillator_estimates(
    configurations: Chains, spacing: float, quartic: float, **fit: float
) -> xr.Dataset:
    """The kinetic energy: the direct estimator at index 0 and the virial one at index 1."""
    chains, gradients = _scalar_draws(configurations)
    model = Oscillator(chains[0].shape[1], spacing, quartic)
    paths = [np.sqrt(spacing) * fields for fields in chains]
    kinetic = [np.stack([model.direct_kinetic(x), model.virial_kinetic(x)], axis=1) for x in paths]
    variates = list(map(_real_basis, chains, gradients))
    attrs = {"key": configurations[0].attrs["key"], "spacing": spacing, "quartic": quartic}
    result = fit_variates(kinetic, variates, "dense", **fit, **attrs)
    return result.assign_attrs(exact=model.exact_kinetic())
