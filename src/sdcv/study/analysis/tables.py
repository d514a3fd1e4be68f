"""The study's tables, and the numbers that a write-up quotes."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.pipeline.datasets import Chains
from sdcv.statistics.formatting import with_error
from sdcv.study.analysis.claims import pair

REGIMES = ("weak", "strong")
TARGET_ERROR = 1e-4


def _frame(dataset: xr.Dataset, names: list[str]) -> pd.DataFrame:
    return dataset[names].to_dataframe().reset_index()


def _by_regime(frames: list[pd.DataFrame]) -> pd.DataFrame:
    joined = pd.concat(frames, keys=REGIMES, names=["coupling"])
    return joined.reset_index(level=0).reset_index(drop=True)


def masses(analyses: Chains) -> pd.DataFrame:
    """The fitted masses at weak and at strong coupling."""
    table = _by_regime(
        [_frame(a, ["fitted", "fitted_error", "statistical", "spread"]) for a in analyses]
    )
    return table.rename(columns={"fitted": "mass", "fitted_error": "error"})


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
            "mass_error": analysis["statistical"].values,
            "window_spread": analysis["spread"].values,
            "ms_per_draw": 1e3 * per_draw,
            "cpu_seconds": seconds,
            "speedup": saving,
            "verdict": ["", *("pays" if s > 1 else "costs more than it saves" for s in saving[1:])],
        }
    )


def methods(analyses: Chains, costs: Chains) -> pd.DataFrame:
    """What each method buys: ``cpu_seconds`` brings the median error of C(τ) to 1e-4.

    Sampling and measurement count, on fitting draws too; the fits themselves do not.
    """
    return _by_regime(list(map(_method_rows, analyses, costs)))


def condensate(analyses: Chains) -> pd.DataFrame:
    """The condensate, raw and with the generator variates."""
    names = [f"{n}{end}" for n in ("raw_mean", "mean", "gain") for end in ("", "_error")]
    rows = [
        {"parameters": a.attrs["condensate_parameters"]}
        | {n: float(a[f"condensate_{n}"]) for n in names}
        for a in analyses
    ]
    return _by_regime([pd.DataFrame([row]) for row in rows])


def points(analysis: xr.Dataset) -> pd.DataFrame:
    """Median gains, one row for each ensemble and method."""
    return analysis[["key", "method", "draws", "n_parameters", "gain", "gain_error"]].to_dataframe()


def virial(analysis: xr.Dataset) -> pd.DataFrame:
    """The oscillator's kinetic energy and noise."""
    return _frame(analysis, ["kinetic", "kinetic_error", "exact", "noise", "noise_error"])


def coverage(analyses: Chains) -> pd.DataFrame:
    """The share of intervals that cover the exact value."""
    frames = [
        _frame(a, ["covered", "nominal", "nominal_error"]).assign(
            g2=a.attrs["g2"], mass=a.attrs["mass"]
        )
        for a in analyses
    ]
    return pd.concat(frames, ignore_index=True).set_index(["g2", "mass"]).reset_index()


def false_alarms(analyses: Chains) -> pd.DataFrame:
    """One row for each model and kind of chain."""
    frames = {a.attrs["key"]: a.to_dataframe() for a in analyses}
    return pd.concat(frames, names=["key"]).reset_index()


def numbers(
    coupling: xr.Dataset,
    weak: xr.Dataset,
    fit: xr.Dataset,
    strong: xr.Dataset,
    masses: Chains,
    methods: Chains,
) -> dict[str, str]:
    """The quoted numbers by name. Names are letters only, so that LaTeX accepts them."""
    quoted = {
        "PaperWeakGain": pair(weak, "median_gain"),
        "PaperStrongGain": pair(strong, "median_gain"),
        **{f"Fit{n.title()}Gain": pair(fit, f"{n}_gain") for n in ("dense", "scan", "bare")},
    }
    for estimator in coupling["estimator"].values:
        for label, index in (("First", 0), ("Last", -1)):
            point = coupling.sel(estimator=estimator).isel(size=index)
            quoted[f"{estimator.title()}Exponent{label}Lattice"] = pair(point, "exponent")
    for regime, fitted, compared in zip(map(str.title, REGIMES), masses, methods, strict=True):
        for label, channel in (("Fermion", "fermion improved"), ("Meson", "meson")):
            quoted[f"{regime}{label}Mass"] = pair(fitted.sel(channel=channel), "fitted")
        for method in compared["method"].values:
            label = method.title().replace("8", "Eight")
            quoted[f"{regime}{label}Gain"] = pair(compared.sel({"method": method}), "median_gain")
        quoted[f"{regime}Condensate"] = pair(compared, "condensate_mean")
        quoted[f"{regime}CondensateGain"] = pair(compared, "condensate_gain")
    shown = {name: with_error(*values) for name, values in quoted.items()}
    return shown | {"FitSelectedMass": f"{fit.attrs['selected_mass']:g}"}
