"""The study's masses: at the paper's points, beside exact ones, and from a smeared source."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.pipeline.datasets import Datasets, build
from sdcv.pipeline.estimate import on_draws
from sdcv.pipeline.mass import mass_analysis
from sdcv.pipeline.measurements import Chains, joined, lengths_of
from sdcv.pipeline.summary import ESTIMATORS, count_of_draws, prefix_of, summarize
from sdcv.study.analysis.columns import as_points, mass_columns, pair
from sdcv.study.analysis.identity import identity
from sdcv.theories.thirring.exact import WIDEST_MASSES, exact_masses
from sdcv.theories.thirring.parameters import Parameters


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


def smeared(plain: Datasets, estimates: Datasets) -> pd.DataFrame:
    """The fermion's mass from the plain source, from the smeared one, and from their matrix."""
    rows = []
    for wall, both in zip(plain, estimates, strict=True):
        model = Parameters(*(wall.attrs[name] for name in ("nt", "nx", "g2", "mass")))
        exact = exact_masses(model)["fermion"] if model.nx <= WIDEST_MASSES else np.nan
        sources = {"plain": (wall, None), "smeared": (both, None), "matrix": (both, "matrix")}
        for source, (one, observable) in sources.items():
            row = {"key": one.attrs["key"], "draws": count_of_draws(one), "source": source}
            median = f"{prefix_of(one, observable)}median_gain"
            row["gain"], row["gain_error"] = pair(summarize(one), median)
            rows.append(row | {"exact": exact} | mass_columns(one, observable))
    return pd.DataFrame(rows)
