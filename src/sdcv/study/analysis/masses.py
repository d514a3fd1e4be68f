"""The study's masses: at the paper's points, beside exact ones, and of the scalar field."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sdcv.deferred import xr
from sdcv.pipeline.datasets import Datasets, build
from sdcv.pipeline.estimate import on_draws
from sdcv.pipeline.mass import mass_analysis, mass_of
from sdcv.pipeline.measurements import Chains, joined, lengths_of
from sdcv.pipeline.summary import ESTIMATORS, count_of_draws, gains_of
from sdcv.statistics.errors import value_and_error
from sdcv.statistics.mass.result import PARTS, MassFit, largest_part
from sdcv.study.analysis.comparison import median_gains
from sdcv.study.analysis.identity import identity
from sdcv.theories.thirring.exact import WIDEST_MASSES, exact_masses
from sdcv.theories.thirring.parameters import Parameters

NETWORK = {"L20x20_lambda0.5_msq0.1": (98, 122), "L20x20_lambda24_msq0.1": (77, 97)}
"""The range of gains at τ = 10 of H. Oh's neural network, with about 1670 parameters, as read
from the logs published in github.com/hyunwoooh5/CVML."""


def as_points(rows: Sequence[Mapping[str, Any]]) -> xr.Dataset:
    """Rows of a table, along ``point``."""
    return build(
        {name: ("point", [row[name] for row in rows], name.replace("_", " ")) for name in rows[0]}
    )


BUDGET_COLUMNS = [*(f"error_{part}" for part in PARTS), "largest_part"]


def budget_columns(fit: MassFit) -> dict[str, Any]:
    """The parts of its error, and the name of the largest."""
    return dict(zip(BUDGET_COLUMNS, [*fit.budget.values(), largest_part(fit.budget)], strict=True))


def mass_columns(estimates: xr.Dataset) -> dict[str, Any]:
    """The mass, raw and improved, with its error and p-value; and of the improved one, the
    parts of its error and any note. The warning is the improved one's, or else the raw one's."""
    raw, improved = (mass_of(estimates, which) for which in ESTIMATORS)
    columns: dict[str, Any] = {}
    for fit, prefix in ((raw, "raw_"), (improved, "")):
        columns |= {
            f"{prefix}mass": fit.value,
            f"{prefix}mass_error": fit.error,
            f"{prefix}p_value": fit.p_value,
        }
    warning = improved.warning or (raw.warning and f"raw: {raw.warning}")
    return columns | budget_columns(improved) | {"warning": warning, "note": improved.note}


def with_raw_pion(estimates: xr.Dataset, pion: Chains, regime: str) -> xr.Dataset:
    """The fermion, raw and improved, and the paper's meson, which is the raw pion."""
    draws = ("draw tau", joined(pion, "pion"), "pion")
    boson = on_draws(dict.fromkeys(ESTIMATORS, draws), lengths_of(pion)).dataset()
    boson.attrs = estimates.attrs | {"mass_shape": "boson"}
    both = xr.concat([mass_analysis(estimates), mass_analysis(boson, ("raw",))], "channel")
    names = build(
        {"channel": ("channel", ["fermion raw", "fermion improved", "meson"], "correlator")}
    )
    return both.assign_coords(names.coords).assign_attrs(
        identity(estimates), method=estimates.attrs["method"], regime=regime
    )


def spectrum(estimates: Datasets) -> xr.Dataset:
    """A point for each ensemble and particle, with the exact mass where the lattice is narrow."""
    rows = []
    for one in estimates:
        model = Parameters(*(one.attrs[name] for name in ("nt", "nx", "g2", "mass")))
        particle, found = one.attrs.get("observable", "fermion"), mass_columns(one)
        exact = exact_masses(model)[particle] if model.nx <= WIDEST_MASSES else np.nan
        row = {
            "key": one.attrs["key"],
            "particle": particle,
            "draws": count_of_draws(one),
            "exact": exact,
        }
        rows.append(row | {"pull": (found["mass"] - exact) / found["mass_error"]} | found)
    return as_points(rows)


def scalar(estimates: Datasets) -> xr.Dataset:
    """Median gains; for the composite variates also the mass, and the network's gains."""
    rows = []
    for one in estimates:
        composite = one.attrs["method"] == "generator"
        low, high = (
            NETWORK.get(one.attrs["key"], (np.nan, np.nan)) if composite else (np.nan, np.nan)
        )
        gain, error = value_and_error(gains_of(one)[-1])
        row = {
            "last_tau_gain": gain,
            "last_tau_gain_error": error,
            "network_low": low,
            "network_high": high,
        }
        blank = (
            {f"{p}{n}": np.nan for p in ("raw_", "") for n in ("mass", "mass_error", "p_value")}
            | dict.fromkeys(BUDGET_COLUMNS, np.nan)
            | dict.fromkeys(("largest_part", "warning", "note"), "")
        )
        rows.append(row | blank | (mass_columns(one) if composite else {}))
    return median_gains(estimates).assign(as_points(rows))
