"""The paper's fit of every coefficient, with a ridge."""

import math

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.statistics.limits import machine_bytes
from sdcv.statistics.subtraction import Fit

DEFAULT_RIDGE = 1e-2


def ridge_fit(ridge: float) -> Fit:
    """c = (M + ridge·1)⁻¹ b, with M = cov(F, F) and b = cov(F, O).

    It is solved among the draws or among the variates, whichever are fewer. Without a ridge
    it is the least-squares solution of smallest norm.
    """
    if not (math.isfinite(ridge) and ridge >= 0):
        raise InputError(f"the ridge must be zero or positive, not {ridge}")

    def fit(variates: Array, observable: Array, _independent: float) -> Array:
        draws, count = variates.shape
        if ridge == 0:
            return np.linalg.lstsq(variates, observable, rcond=1e-10)[0].T
        gram = variates.T @ variates if count <= draws else variates @ variates.T
        gram[np.diag_indices_from(gram)] += draws * ridge
        if count <= draws:
            return np.linalg.solve(gram, variates.T @ observable).T
        return np.linalg.solve(gram, observable).T @ variates

    return fit


def dense_bytes(draws: int, variates: int) -> int:
    """The peak of a fit of all coefficients: the variates, working copies and the Gram matrix."""
    return 8 * (3 * draws * variates + 2 * min(draws, variates) ** 2)


def require_memory(draws: int, variates: int, available: float | None = None) -> None:
    """Refuse a fit of all coefficients that cannot be held in ``available`` bytes."""
    needed, limit = dense_bytes(draws, variates), available or machine_bytes()
    if needed > limit:
        raise InputError(
            f"fitting {variates} coefficients on {draws} draws needs about {needed / 2**30:.3g} "
            f"GB of memory, past the limit of {limit / 2**30:.3g} GB; use fewer draws, or the "
            "generator or scan method, whose fits do not grow with the volume"
        )
