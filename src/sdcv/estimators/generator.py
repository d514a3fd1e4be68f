"""The recommended estimator: the ladder of generator variates, cross-fitted."""

import numpy as np
import xarray as xr

from sdcv.arrays import Array
from sdcv.datasets import Chains, identity, joined, lengths_of, padded
from sdcv.estimators.estimates import estimates_of
from sdcv.fitting.few import ladder_fit
from sdcv.fitting.splits import DEFAULT_FOLDS, folds
from sdcv.fitting.subtraction import subtract

SHORT_LADDER = 8


def cross_fit(raw: Array, variates: Array, lengths: list[int]) -> tuple[Array, int]:
    """The improved estimator on every draw, and the most coefficients that any fold took."""
    result = subtract(raw, variates, folds(raw, lengths, DEFAULT_FOLDS), ladder_fit)
    return result.improved, int(np.count_nonzero(result.coefficients, axis=-1).max())


def generator(measurements: Chains, variates: Chains, method: str = "generator") -> xr.Dataset:
    """C(τ), and the condensate where it was measured. ``generator8`` stops at 8 variates."""
    raw, lengths = joined(measurements, "correlator"), lengths_of(measurements)
    length = SHORT_LADDER if method == "generator8" else None
    improved, count = cross_fit(raw, joined(variates, "correlator_variates")[..., :length], lengths)
    extra, attrs = {}, identity(measurements[0])
    if length is None and "condensate_variates" in variates[0]:
        plain = joined(measurements, "condensate")
        better, attrs["condensate_parameters"] = cross_fit(
            plain[:, None], joined(variates, "condensate_variates")[:, None], lengths
        )
        extra = {
            "condensate_raw": ("chain draw", padded(plain, lengths), "raw condensate"),
            "condensate_improved": (
                "chain draw",
                padded(better[:, 0], lengths),
                "improved condensate",
            ),
        }
    return estimates_of(raw, improved, lengths, method, count, extra, **attrs)
