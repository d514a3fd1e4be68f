"""The Schwinger model's gains, and its values beside those known from elsewhere."""

from __future__ import annotations

import math

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.pipeline.datasets import Datasets
from sdcv.pipeline.mass import mass_of
from sdcv.pipeline.summary import companions_of, count_of_draws, summarize
from sdcv.study.analysis.claims import pair
from sdcv.study.analysis.masses import as_points, mass_columns
from sdcv.theories.schwinger.exact import quenched_plaquette
from sdcv.theories.schwinger.parameters import USUAL_FLAVOURS, Parameters

HEAVY = 50
SOURCE = "github.com/ihip/Schwinger"
PUBLISHED = {
    (16, 0.2): ("condensate/(2 kappa)", 1.92838, 0.00013),
    (20, 0.24): ("pion mass", 0.5083, 0.0023),
}
"""By extent and κ, for two Wilson flavours at β = 4."""


def gains(estimates: Datasets, costs: Datasets) -> pd.DataFrame:
    """A row for each observable. The speed-up is at equal CPU, sampling included."""
    rows = []
    for one, cost in zip(estimates, costs, strict=True):
        summary, sampling = summarize(one), float(cost["sampling"])
        raw, improved = (
            sampling + float(cost["measuring"].sel(estimator=n)) for n in ("raw", "generator")
        )
        for name in ("pion", *companions_of(one)):
            prefix = "" if name == "pion" else f"{name}_"
            gain, error = pair(summary, f"{name}_gain" if prefix else "median_gain")
            saving = (
                np.median(summary[f"{prefix}raw_mean_error"] / summary[f"{prefix}mean_error"]) ** 2
            )
            row = {
                "key": one.attrs["key"],
                "observable": name,
                "parameters": one.attrs[f"{prefix or 'n_'}parameters"],
            }
            row |= {"gain": gain, "gain_error": error, "speedup": saving * raw / improved}
            row |= {
                "draw_U": sampling / float(cost["unit"]),
                "variates_U": (improved - raw) / float(cost["unit"]),
            }
            row |= dict(
                zip(
                    ("mean", "mean_error"),
                    pair(summary, f"{name}_mean") if prefix else (np.nan, np.nan),
                    strict=True,
                )
            )
            rows.append(row | ({} if prefix else mass_columns(one)))
    return pd.DataFrame(rows).fillna({"warning": ""})


def outside(estimates: Datasets) -> xr.Dataset:
    """Each ensemble beside the exact or published value at its parameters, if there is one."""
    rows = []
    for one in estimates:
        model = Parameters(
            *(one.attrs[name] for name in ("nt", "nx", "beta", "mass", "fermions")),
            flavours=one.attrs.get("flavours"),
        )
        summary, kappa, p_value, warning = (
            summarize(one),
            1 / (2 * model.mass + 4 or math.inf),
            np.nan,
            "",
        )
        published = (model.fermions, model.flavours, model.beta, model.nt) == (
            "wilson",
            2,
            4,
            model.nx,
        ) and PUBLISHED.get((model.nt, round(kappa, 6)))
        name, known, known_error = published or (
            "plaquette",
            quenched_plaquette(model) if model.mass >= HEAVY or not model.flavours else np.nan,
            0.0,
        )
        value, error = pair(summary, "plaquette_mean")
        if name == "pion mass":
            fit = mass_of(one)
            value, error, p_value, warning = fit.value, fit.error, fit.p_value, fit.warning
        elif published:
            value, error = np.divide(pair(summary, "condensate_mean"), 2 * kappa)
        rows.append(
            {
                **{"key": one.attrs["key"], "quantity": name, "sdcv": value, "sdcv_error": error},
                **{"outside": known, "outside_error": known_error},
                "source": SOURCE
                if published
                else "exact, without fermions"
                if np.isfinite(known)
                else "none",
                **{
                    "pull": (value - known) / math.hypot(error, known_error),
                    "p_value": p_value,
                    "warning": warning,
                },
            }
        )
    return as_points(rows)


def eta(estimates: Datasets) -> pd.DataFrame:
    """A row for each ensemble, beside the mass of the chiral and continuum limit."""
    rows = []
    for one in estimates:
        summary, tastes = (
            summarize(one),
            2 * one.attrs["flavours"] / USUAL_FLAVOURS[one.attrs["fermions"]],
        )
        row = {"key": one.attrs["key"], "draws": count_of_draws(one)}
        for name, column in (
            ("median", "gain"),
            ("plaquette", "plaquette_gain"),
            ("susceptibility", "susceptibility_gain"),
        ):
            row[column], row[f"{column}_error"] = pair(summary, f"{name}_gain")
        row["susceptibility"], row["susceptibility_error"] = pair(summary, "susceptibility_mean")
        rows.append(
            row
            | {"chiral_limit": math.sqrt(tastes / (math.pi * one.attrs["beta"]))}
            | mass_columns(one)
        )
    return pd.DataFrame(rows)


def pion_by_volume(estimates: Datasets) -> pd.DataFrame:
    """The pion's gain at three τ, and its median."""
    rows = []
    for one in estimates:
        summary, nt = summarize(one), one.attrs["nt"]
        row = {"key": one.attrs["key"], "parameters": one.attrs["n_parameters"]}
        for column, tau in (("tau_1", 1), ("quarter", nt // 4), ("half", nt // 2)):
            row[column], row[f"{column}_error"] = pair(summary.sel(tau=tau), "gain")
        row["median"], row["median_error"] = pair(summary, "median_gain")
        rows.append(row)
    return pd.DataFrame(rows)
