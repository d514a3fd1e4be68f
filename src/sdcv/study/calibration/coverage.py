"""How often the error bars of independent small ensembles cover exact values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array
from sdcv.pipeline.datasets import build
from sdcv.pipeline.in_memory import estimate_all, measure_all
from sdcv.pipeline.sample import new_chain
from sdcv.sampling.progress import slices
from sdcv.statistics.errors import mean_of, value_and_error
from sdcv.theories.thirring.theory import ThirringTheory

NOMINAL = {1: 0.682689, 2: 0.954500}


def coverage(
    model: ThirringTheory,
    ensembles: Iterable[Array],
    correlator: Sequence[float],
    condensate: float,
) -> xr.Dataset:
    """The pull (estimate - exact)/error of each ensemble, and the share within 1σ and 2σ."""
    taus = range(model.nt // 2 + 1)
    exact = [*(correlator[tau] for tau in taus), condensate]
    pulls = []
    for fields in ensembles:
        result = estimate_all(model, [fields], measure_all(model, [fields], probes=False))
        rows = []
        for which in ("raw", "improved"):
            draws = [
                *(result[which].values[..., t] for t in taus),
                result[f"condensate_{which}"].values,
            ]
            value, error = np.transpose([value_and_error(mean_of(values)) for values in draws])
            rows.append((value - exact) / error)
        pulls.append(rows)
    inside = np.array([(np.abs(pulls) < sigmas).mean(axis=0) for sigmas in NOMINAL])
    nominal = np.array(list(NOMINAL.values()))
    return build(
        {
            "estimator": ("estimator", ["raw", "generator"], "estimator"),
            "observable": ("observable", [*(f"C({t})" for t in taus), "condensate"], "observable"),
            "sigmas": ("sigmas", list(NOMINAL), "half-width of the interval, in errors"),
            "pull": ("ensemble estimator observable", pulls, "(estimate - exact)/error"),
            "covered": ("sigmas estimator observable", inside, "share of intervals that cover"),
            "nominal": ("sigmas", nominal, "share that should cover"),
            "nominal_error": (
                "sigmas",
                np.sqrt(nominal * (1 - nominal) / len(pulls)),
                "its scatter",
            ),
        },
        draws=len(fields),
        **model.attrs,
    )


def coverage_study(
    theory: ThirringTheory, seed: int, ensembles: int, draws: int, **exact: Any
) -> xr.Dataset:
    """Ensemble n is chain n of the theory, thermalised on its own."""
    numbers = slices(ensembles, 1, f"{theory.key}, coverage")
    fields = (new_chain(theory, seed, number.start).draw(draws) for number in numbers)
    return coverage(theory, fields, exact["correlator"], exact["condensate"])
