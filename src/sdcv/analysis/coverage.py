"""How often the error bars of independent small ensembles cover exact values."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np
import xarray as xr

from sdcv.analysis.observables import mean_of, value_and_error
from sdcv.arrays import Array
from sdcv.datasets import build
from sdcv.estimators.in_memory import estimate, measure_chains
from sdcv.models.parameters import Parameters

NOMINAL = {1: 0.682689, 2: 0.954500}


def coverage(
    model: Parameters, ensembles: Iterable[Array], correlator: Sequence[float], condensate: float
) -> xr.Dataset:
    """The pull (estimate - exact)/error of each ensemble, and the share within 1σ and 2σ."""
    taus = range(model.nt // 2 + 1)
    exact = [*(correlator[tau] for tau in taus), condensate]
    pulls = []
    for fields in ensembles:
        result = estimate([fields], measure_chains(model, [fields], probes=False), "generator")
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
        **asdict(model),
    )
