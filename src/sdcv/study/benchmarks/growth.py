"""How the time and memory of one draw grow with the extent L."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.lattice.arrays import Array, Variable
from sdcv.pipeline.datasets import build
from sdcv.study.benchmarks import dense
from sdcv.study.benchmarks.timing import peak_megabytes, seconds
from sdcv.theories.thirring.observables import measure, raw_fermion
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.perturbative import perturbative_coefficients
from sdcv.theories.thirring.variates import fermion_ladder, pion_ladder

KERNELS = (
    "dense force",
    "SuperLU factors",
    "correlator",
    "measurement",
    "generator ladders",
    "pion ladder",
    "perturbative coefficients",
)
SMALL_ONLY = {"dense force": 48, "pion ladder": 48}
"""The largest extent of the kernels that grow fastest."""
FITTED_SIZES = 3


def _power(extents: Sequence[int], values: Array) -> float:
    """Over the largest extents. On the small ones fixed overheads hide the growth."""
    known = np.flatnonzero(np.isfinite(values))[-FITTED_SIZES:]
    if len(known) < FITTED_SIZES:
        return np.nan
    return float(np.polyfit(np.log(extents)[known], np.log(values[known]), 1)[0])


def growth(extents: Sequence[int], seed: int) -> xr.Dataset:
    """Each kernel at weak coupling on L×L lattices, with the power of L fitted to it."""
    extents = sorted(extents)
    found = np.full((2, len(KERNELS), len(extents)), np.nan)
    for column, extent in enumerate(extents):
        model = Parameters(extent, extent, 0.1, 0.25)
        fields = np.random.default_rng(seed).vonmises(0, model.beta, (1, *model.shape))
        calls: tuple[Callable[[], object], ...] = (
            partial(dense.gradient, model, fields[0]),
            dense.superlu(model, fields[0]),
            partial(raw_fermion, model, fields),
            partial(measure, model, fields),
            partial(fermion_ladder(model, None), fields),
            partial(pion_ladder(model, None), fields),
            partial(perturbative_coefficients, extent, extent, model.g2, model.mass),
        )
        for row, call in enumerate(calls):
            if extent <= SMALL_ONLY.get(KERNELS[row], extent):
                found[:, row, column] = seconds(call), peak_megabytes(call)
    found[1, KERNELS.index("SuperLU factors")] = np.nan  # its memory is not Python's to trace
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
    """One row for each kernel and extent, with its time in SuperLU's factorisations."""
    peer = analysis["seconds"] / analysis["seconds"].sel(kernel="SuperLU factors", drop=True)
    return (
        analysis.assign(factorisations=peer)
        .to_dataframe(["kernel", "extent"])
        .dropna(subset="seconds")
        .reset_index()
    )
