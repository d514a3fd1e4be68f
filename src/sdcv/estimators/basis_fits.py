"""Fits of a coefficient for every basis variate: dense (ridge) and sparse (lasso)."""

import numpy as np
import xarray as xr

from sdcv.datasets import Chains, identity, joined, lengths_of
from sdcv.estimators.estimates import estimates_of
from sdcv.fitting.dense import DEFAULT_RIDGE, require_memory, ridge_fit
from sdcv.fitting.lasso import lasso_fit
from sdcv.fitting.splits import DEFAULT_FRACTION, holdout
from sdcv.fitting.subtraction import subtract


def basis_fit(
    measurements: Chains,
    basis: Chains,
    method: str,
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
) -> xr.Dataset:
    """Fit on the start of each chain and estimate on the rest; ``method`` is dense or lasso."""
    lengths = lengths_of(measurements)
    count = basis[0]["basis"].size // lengths[0]
    require_memory(sum(lengths), count)
    fit = ridge_fit(ridge) if method == "dense" else lasso_fit
    raw = joined(measurements, "correlator")
    splits = holdout(raw, lengths, train_fraction)
    result = subtract(raw, joined(basis, "basis").reshape(len(raw), count), splits, fit)
    attrs = identity(measurements[0])
    attrs["fitting_draws"] = result.fitting_draws
    if method == "lasso":
        # Every candidate and the penalty are chosen from data, so all of them count.
        attrs["n_nonzero"] = float(np.median(np.count_nonzero(result.coefficients[0], axis=1)))
        return estimates_of(raw, result.improved, lengths, method, count + 1, **attrs)
    if count > result.fitting_draws:
        attrs["warning"] = (
            f"the dense fit has more coefficients ({count}) than fitting draws "
            f"({result.fitting_draws}): it is still unbiased, but may gain little or nothing"
        )
    return estimates_of(raw, result.improved, lengths, method, count, ridge=ridge, **attrs)
