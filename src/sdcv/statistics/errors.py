"""Draws as pyerrors observables. Every reported error is pyerrors' Γ-method error."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sdcv.deferred import pe
from sdcv.lattice.arrays import Array, Variable


def mean_of(draws: Array, name: str = "ensemble") -> pe.Obs:
    """The mean of (chain, draw) values, leaving out NaN. Chains are pyerrors' replicas."""
    kept = [np.flatnonzero(~np.isnan(chain)) for chain in draws]
    return pe.Obs(
        [chain[index] for chain, index in zip(draws, kept, strict=True)],
        [f"{name}|r{number:03d}" for number in range(len(draws))],
        idl=[index + 1 for index in kept],
    )


def noise_of(draws: Array, name: str = "ensemble") -> pe.Obs:
    """The standard deviation of one draw. Its error rests on the measured fourth moment."""
    count = np.count_nonzero(~np.isnan(draws))
    rounding = (1e-16 * np.nanmax(np.abs(draws))) ** 2 + 1e-100
    variance = mean_of((draws - np.nanmean(draws)) ** 2, name) * (count / (count - 1))
    return np.sqrt(variance + rounding)


def on_same_draws(values: Array, improved: Array) -> Array:
    """``values`` where the improved estimator exists, and NaN elsewhere."""
    return np.where(np.isnan(improved), np.nan, values)


def median_of(values: Sequence[pe.Obs]) -> pe.Obs:
    """The middle one, or the mean of the middle two."""
    ordered = sorted(values, key=lambda value: value.value)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def value_and_error(observable: pe.Obs | None) -> tuple[float, float]:
    """Run the Γ-method. What could not be measured is NaN."""
    if observable is None:
        return np.nan, np.nan
    observable.gamma_method()
    return float(observable.value), float(observable.dvalue)


def with_errors(name: str, dims: str, observables: object, long_name: str) -> dict[str, Variable]:
    """The variables ``name`` and ``name_error`` from one observable or nested lists of them."""
    nested = np.array(observables, dtype=object)
    pairs = np.array([value_and_error(item) for item in nested.flat]).reshape(*nested.shape, 2)
    return {
        name: (dims, pairs[..., 0], long_name),
        f"{name}_error": (dims, pairs[..., 1], f"error of: {long_name}"),
    }


def gain_of(raw: Array, improved: Array, name: str = "ensemble") -> pe.Obs:
    """std(raw)/std(improved) over the draws that have an improved value."""
    return noise_of(on_same_draws(raw, improved), name) / noise_of(improved, name)
