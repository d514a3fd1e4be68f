"""Users' fermion models: their gains, and their values beside exact ones."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.errors import InputError
from sdcv.pipeline.datasets import Datasets
from sdcv.pipeline.estimate import estimate
from sdcv.pipeline.mass import mass_of
from sdcv.pipeline.measurements import Chains, Measurements
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import ESTIMATORS, companions_of, summarize
from sdcv.statistics.errors import mean_of, value_and_error
from sdcv.study.analysis.columns import pair
from sdcv.study.analysis.hubbard_ring import exact_ring
from sdcv.theories.keys import parse_size
from sdcv.theories.protocol import Theory
from sdcv.theories.thirring.exact import exact_masses, exact_means
from sdcv.theories.thirring.parameters import Parameters

DOUBLE = "double_occupancy"


def gains(estimates: Datasets, costs: Datasets) -> pd.DataFrame:
    """A row for each observable that varies. The speed-up is at equal CPU, sampling included."""
    rows = []
    for one, cost in zip(estimates, costs, strict=True):
        summary, known, sampling = summarize(one), Metadata.of(one.attrs), float(cost["sampling"])
        raw, improved = (
            sampling + float(cost["measuring"].sel(estimator=n)) for n in ("raw", "generator")
        )
        for name in ("", *companions_of(one)):
            prefix = f"{name}_" if name else ""
            if float(one[f"{prefix}raw"].std()) < 1e-9:
                continue
            prefix += "median_" * ("tau" in one[f"{prefix}raw"].dims)
            gain, error = pair(summary, f"{prefix}gain")
            rows.append(
                {
                    "key": known.key,
                    "observable": name or "correlator",
                    "parameters": known.companion_parameters.get(name, known.n_parameters),
                    "gain": gain,
                    "gain_error": error,
                    "speedup": float(summary[f"{prefix}error_gain"]) ** 2 * raw / improved,
                    "draw_U26": sampling / float(cost["unit_26"]),
                    "variates_U26": (improved - raw) / float(cost["unit_26"]),
                    "note": Metadata.of(one.attrs).note or "",
                }
            )
    return pd.DataFrame(rows)


def _stated(attrs: Any, *names: str) -> list[Any]:
    given = json.loads(attrs["model_arguments"])
    if missing := [name for name in names if name not in given]:
        raise InputError(
            f"for its exact values, {attrs['key']} needs the parameter {missing[0]} in the config"
        )
    return [given[name] for name in names]


def _exact_ring(attrs: Any) -> tuple[Any, float]:
    size, coupling, slices, step = _stated(attrs, "size", "U", "slices", "step")
    if not isinstance(size, int) or _stated(attrs, "source") != ["local"]:
        raise InputError(f"{attrs['key']} is no ring with the source local")
    return exact_ring(size, coupling, slices, step)


def _row(key: str, quantity: str, raw: Any, improved: Any, exact: float) -> dict[str, Any]:
    """``raw`` and ``improved`` are each a value with its error."""
    return {
        "key": key,
        "quantity": quantity,
        "raw": raw[0],
        "raw_error": raw[1],
        "improved": improved[0],
        "improved_error": improved[1],
        "exact": exact,
        "pull": (improved[0] - exact) / improved[1],
    }


def _mass_row(estimates: xr.Dataset, exact: float) -> dict[str, Any]:
    raw, improved = (mass_of(estimates, which) for which in ESTIMATORS)
    values = (raw.value, raw.error), (improved.value, improved.error)
    row = _row(estimates.attrs["key"], "fermion mass", *values, exact)
    return row | {"p_value": improved.p_value, "warning": improved.warning or raw.warning}


def _mean_row(summary: xr.Dataset, quantity: str, prefix: str, exact: float) -> dict[str, Any]:
    return _row(
        summary.attrs["key"],
        quantity,
        pair(summary, f"{prefix}raw_mean"),
        pair(summary, f"{prefix}mean"),
        exact,
    )


def checks(
    mass: xr.Dataset | None = None,
    thirring: xr.Dataset | None = None,
    ring: xr.Dataset | None = None,
) -> pd.DataFrame:
    """From estimates: a mass, and the values of two models beside their exact ones."""
    rows = [] if mass is None else [_mass_row(mass, np.nan)]
    if thirring is not None:
        size, g2, bare, compact = _stated(thirring.attrs, "size", "g2", "mass", "compact")
        if not compact:
            raise InputError(
                f"the transfer matrix needs compact links, and {thirring.attrs['key']} has none"
            )
        model = Parameters(*parse_size(size), g2, bare)
        rows.append(_mass_row(thirring, exact_masses(model)["fermion"]))
        rows.append(
            _mean_row(summarize(thirring), "condensate", "condensate_", exact_means(model)[1])
        )
    if ring is not None:
        (correlator, double), summary = _exact_ring(ring.attrs), summarize(ring)
        for tau in sorted({1, len(correlator) // 4, len(correlator) // 2}):
            rows.append(_mean_row(summary.sel(tau=tau), f"C({tau})", "", correlator[tau]))
        rows.append(_mean_row(summary, "double occupancy", f"{DOUBLE}_", double))
    return pd.DataFrame(rows).fillna({"warning": ""})


def ring_coverage(
    theory: Theory, measurements: Chains, variates: Chains, runs_of: int
) -> pd.DataFrame:
    """Cut the ring's chains into runs, fit each on its own, and count the intervals that cover."""
    correlator, double = _exact_ring({"key": theory.key} | theory.parameters)
    taus = sorted({1, len(correlator) // 4, len(correlator) // 2})
    exact = {f"C({tau})": correlator[tau] for tau in taus} | {DOUBLE: double}
    if min(chain.draws for chain in measurements) < runs_of:
        raise InputError(f"a run of {runs_of} draws is longer than a chain of {theory.key}")
    pulls = []
    for measured, ladders in zip(measurements, variates, strict=True):
        whole = [Measurements.of(one.block()) for one in (measured, ladders)]
        for start in range(0, measured.draws - runs_of + 1, runs_of):
            run, its_variates = (one.take(slice(start, start + runs_of)) for one in whole)
            result = estimate(theory, [run], [its_variates], "generator", refuse=False)
            for which in ESTIMATORS:
                series = [*(result[which][..., tau] for tau in taus), result[f"{DOUBLE}_{which}"]]
                for (name, value), draws in zip(exact.items(), series, strict=True):
                    mean, error = value_and_error(mean_of(draws))
                    pulls.append(
                        {"observable": name, "estimator": which, "pull": (mean - value) / error}
                    )
    table = pd.DataFrame(pulls).groupby(["observable", "estimator"], sort=False)["pull"]
    return table.agg(
        runs="size",
        within_1_sigma=lambda pull: (pull.abs() < 1).mean(),
        within_2_sigma=lambda pull: (pull.abs() < 2).mean(),
        mean_pull="mean",
    ).reset_index()
