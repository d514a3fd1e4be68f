"""How the time and memory of one draw grow with the extent L."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.lattice.arrays import Array
from sdcv.pipeline.datasets import Variable, build
from sdcv.study.benchmarks import dense
from sdcv.study.benchmarks.timing import peak_megabytes, seconds
from sdcv.theories.thirring.observables import measure
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.perturbative import perturbative_coefficients
from sdcv.theories.thirring.variates import Recipe

KERNELS = ("dense force", "measurement", "generator ladders", "perturbative coefficients")
LARGEST_DENSE = 48


def _power(extents: Sequence[int], values: Array) -> float:
    known = np.isfinite(values)
    return (
        np.polyfit(np.log(extents)[known], np.log(values[known]), 1)[0]
        if known.sum() > 1
        else np.nan
    )


def growth(extents: Sequence[int], seed: int) -> xr.Dataset:
    """Each kernel at weak coupling on L×L lattices, with the power of L fitted to it."""
    extents = sorted(extents)
    found = np.full((2, len(KERNELS), len(extents)), np.nan)
    for column, extent in enumerate(extents):
        model = Parameters(extent, extent, 0.1, 0.25)
        fields = np.random.default_rng(seed).vonmises(0, model.beta, (1, *model.shape))
        calls: tuple[Callable[[], object], ...] = (
            partial(dense.gradient, model, fields[0]),
            partial(measure, model, fields),
            partial(Recipe(model), fields),
            partial(perturbative_coefficients, extent, extent, model.g2, model.mass),
        )
        for row, call in enumerate(calls):
            if row or extent <= LARGEST_DENSE:
                found[:, row, column] = seconds(call), peak_megabytes(call)
    variables: dict[str, Variable] = {
        "kernel": ("kernel", KERNELS, "kernel"),
        "extent": ("extent", extents, "L"),
    }
    for name, values in zip(("seconds", "megabytes"), found, strict=True):
        variables[name] = ("kernel extent", values, f"{name} for one draw")
        variables[f"{name}_power"] = (
            "kernel",
            [_power(extents, row) for row in values],
            "power of L",
        )
    return build(variables)


def table(analysis: xr.Dataset) -> pd.DataFrame:
    """One row for each kernel and extent."""
    return analysis.to_dataframe(["kernel", "extent"]).dropna(subset="seconds").reset_index()
