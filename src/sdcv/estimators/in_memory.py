"""The workflow's stages for Thirring chains that are held in memory."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial

import numpy as np
import xarray as xr

from sdcv.arrays import Array, Block, Columns
from sdcv.datasets import Chains, chain_of, parameters_of
from sdcv.errors import InputError
from sdcv.estimators.basis_fits import basis_fit
from sdcv.estimators.generator import SHORT_LADDER, generator
from sdcv.estimators.perturbative import coefficients, perturbative, scan
from sdcv.fitting.dense import require_memory
from sdcv.limits import require_draws
from sdcv.methods import METHODS
from sdcv.models.parameters import Parameters
from sdcv.progress import slices
from sdcv.variates.measurement import BASIS, OBSERVABLES, measure
from sdcv.variates.recipe import COLUMNS, Recipe


def _evaluate(
    model: Parameters,
    chains: Sequence[Array],
    function: Callable[[Array], Block],
    columns: Columns,
    label: str | None,
) -> list[xr.Dataset]:
    datasets = []
    for number, fields in enumerate(chains):
        whole: Block = {}
        for part in slices(len(fields), model.block_draws, label and f"{label}, chain {number}"):
            for name, values in function(fields[part]).items():
                if name not in whole:
                    whole[name] = np.empty((len(fields), *values.shape[1:]))
                whole[name][part] = values
        datasets.append(chain_of(columns, whole, **asdict(model)))
    return datasets


def require_feasible(model: Parameters, chains: Sequence[Array], method: str) -> None:
    """Refuse, before any long work, what could not be finished."""
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    lengths = [len(chain) for chain in chains]
    require_draws(lengths)
    if method in ("dense", "lasso"):
        require_memory(sum(lengths), 4 * model.volume)


def measure_chains(
    model: Parameters, chains: Sequence[Array], probes: bool, progress: bool = False
) -> list[xr.Dataset]:
    """Observables and basis, in one Dataset a chain."""
    function = partial(measure, model, probes=probes)
    return _evaluate(
        model, chains, function, OBSERVABLES | BASIS, "measuring" if progress else None
    )


def estimate(
    chains: Sequence[Array], measured: Chains, method: str, progress: bool = False
) -> xr.Dataset:
    """The estimates of one method, at its default settings."""
    model = parameters_of(measured[0])
    if method in ("dense", "lasso"):
        return basis_fit(measured, measured, method)
    if method == "perturbative":
        return perturbative(measured, measured, coefficients(**asdict(model)))
    if method == "scan":
        return scan(measured, measured)["estimates"]
    recipe = Recipe(model, SHORT_LADDER if method == "generator8" else None)
    variates = _evaluate(model, chains, recipe, COLUMNS, "variates" if progress else None)
    return generator(measured, variates, method)
