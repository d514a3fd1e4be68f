"""The study's tables, and the numbers that a write-up quotes."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.pipeline.datasets import Datasets
from sdcv.statistics.formatting import with_error
from sdcv.statistics.mass.result import PARTS
from sdcv.study.analysis.columns import pair

TARGET_ERROR = 1e-4


def _frame(dataset: xr.Dataset, names: list[str]) -> pd.DataFrame:
    return dataset[names].to_dataframe().reset_index()


def _by_regime(analyses: Datasets, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    joined = pd.concat(frames, keys=[a.attrs["regime"] for a in analyses], names=["coupling"])
    return joined.reset_index(level=0).reset_index(drop=True)


def masses(analyses: Datasets) -> pd.DataFrame:
    """The fitted masses at weak and at strong coupling."""
    names = ["fitted", "fitted_error", *(f"error_{part}" for part in PARTS), "p_value", "caution"]
    table = _by_regime(analyses, (_frame(a, names) for a in analyses))
    released = {"error_statistics": "statistical", "error_models": "spread", "caution": "warning"}
    return table.rename(columns={"fitted": "mass", "fitted_error": "error"} | released)


def headline(analyses: Datasets) -> pd.DataFrame:
    """The gains and the fermion mass, with a column an ensemble so as to fit the report's page."""
    columns = {}
    for analysis in analyses:
        raw, best = (analysis.sel(estimator=name) for name in ("raw", "generator"))
        gains = {
            m: with_error(*pair(analysis.sel({"method": m}), "median_gain"))
            for m in ("scan", "generator")
        }
        columns[analysis.attrs["key"]] = {
            "gain, the paper's scan": gains["scan"],
            "gain, generator variates": gains["generator"],
            "fermion mass, raw": with_error(*pair(raw, "fermion_mass")),
            "fermion mass, improved": with_error(*pair(best, "fermion_mass")),
            "p of its fit": f"{best['p_value'].item():.2g}",
            "warning": best["reason"].item() or "none",
        }
    return pd.DataFrame(columns).reset_index(names="ensemble")


def _method_rows(analysis: xr.Dataset, costs: xr.Dataset) -> pd.DataFrame:
    names = list(analysis["estimator"].values)
    errors = np.vstack([analysis["raw_mean_error"], analysis["mean_error"]])
    per_draw = float(costs["sampling"]) + costs["measuring"].sel(estimator=names).values
    seconds = per_draw * analysis.attrs["draws"] * (np.median(errors, axis=1) / TARGET_ERROR) ** 2
    saving = seconds[0] / seconds
    return pd.DataFrame(
        {
            "method": names,
            "parameters": [0, *analysis["n_parameters"].values],
            "gain": [1.0, *analysis["median_gain"].values],
            "gain_error": [0.0, *analysis["median_gain_error"].values],
            "mass": analysis["fermion_mass"].values,
            "mass_error": analysis["fermion_mass_error"].values,
            "window_spread": analysis["spread"].values,
            "ms_per_draw": 1e3 * per_draw,
            "cpu_seconds": seconds,
            "speedup": saving,
            "verdict": ["", *("pays" if s > 1 else "costs more than it saves" for s in saving[1:])],
            "p_value": analysis["p_value"].values,
            "warning": analysis["caution"].values,
        }
    )


def methods(analyses: Datasets, costs: Datasets) -> pd.DataFrame:
    """What each method buys: ``cpu_seconds`` brings the median error of C(τ) to 1e-4.

    Sampling and measurement count, on fitting draws too; the fits themselves do not.
    """
    return _by_regime(analyses, map(_method_rows, analyses, costs))


def condensate(analyses: Datasets) -> pd.DataFrame:
    """The condensate, raw and with the generator variates."""
    names = [f"{n}{end}" for n in ("raw_mean", "mean", "gain") for end in ("", "_error")]
    rows = [
        {"parameters": a.attrs["condensate_parameters"]}
        | {n: float(a[f"condensate_{n}"]) for n in names}
        for a in analyses
    ]
    return _by_regime(analyses, [pd.DataFrame([row]) for row in rows])


def points(analysis: xr.Dataset) -> pd.DataFrame:
    """Median gains, one row for each ensemble and method."""
    return analysis[["key", "method", "draws", "n_parameters", "gain", "gain_error"]].to_dataframe()


def rows(analysis: xr.Dataset) -> pd.DataFrame:
    """An analysis along ``point``, without the parameters that its keys spell out."""
    spelt = [name for name in ("nt", "nx", "mass2", "quartic") if name in analysis]
    return analysis.drop_vars(spelt).to_dataframe()


def virial(analysis: xr.Dataset) -> pd.DataFrame:
    """The oscillator's kinetic energy and noise."""
    return _frame(analysis, ["kinetic", "kinetic_error", "exact", "noise", "noise_error"])


def coverage(analyses: Datasets) -> pd.DataFrame:
    """The share of intervals that cover the exact value."""
    frames = [
        _frame(a, ["covered", "nominal", "nominal_error"]).assign(
            g2=a.attrs["g2"], mass=a.attrs["mass"], size="{nt}x{nx}".format(**a.attrs)
        )
        for a in analyses
    ]
    return pd.concat(frames, ignore_index=True).set_index(["g2", "mass", "size"]).reset_index()


def false_alarms(analyses: Datasets) -> pd.DataFrame:
    """One row for each model and kind of chain."""
    frames = {a.attrs["key"]: a.to_dataframe() for a in analyses}
    return pd.concat(frames, names=["key"]).reset_index()


def numbers(masses: Datasets = (), methods: Datasets = (), **single: xr.Dataset) -> dict[str, str]:
    """The quoted numbers by name. Names are letters only, so that LaTeX accepts them."""
    quoted = {
        f"Paper{n.title()}Gain": pair(single[n], "median_gain")
        for n in ("weak", "strong")
        if n in single
    }
    shown = {}
    if fit := single.get("fit"):
        quoted |= {f"Fit{n.title()}Gain": pair(fit, f"{n}_gain") for n in ("dense", "scan", "bare")}
        shown["FitSelectedMass"] = f"{fit.attrs['selected_mass']:g}"
    for estimator in ("raw", "dense") if "coupling" in single else ():
        for label, index in (("First", 0), ("Last", -1)):
            point = single["coupling"].sel(estimator=estimator).isel(size=index)
            quoted[f"{estimator.title()}Exponent{label}Lattice"] = pair(point, "exponent")
    for fitted, compared in zip(masses, methods, strict=True):
        regime = fitted.attrs["regime"].title()
        for label, channel in (("Fermion", "fermion improved"), ("Meson", "meson")):
            mass = fitted.sel(channel=channel)
            quoted[f"{regime}{label}Mass"] = pair(mass, "fitted")
            shown[f"{regime}{label}MassPValue"] = f"{mass['p_value'].item():.2g}"
            shown[f"{regime}{label}MassWarning"] = mass["caution"].item()
        for method in compared["method"].values:
            label = method.title().replace("8", "Eight")
            quoted[f"{regime}{label}Gain"] = pair(compared.sel({"method": method}), "median_gain")
        quoted[f"{regime}Condensate"] = pair(compared, "condensate_mean")
        quoted[f"{regime}CondensateGain"] = pair(compared, "condensate_gain")
    return {name: with_error(*values) for name, values in quoted.items()} | shown
