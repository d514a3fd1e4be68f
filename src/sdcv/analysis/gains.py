"""Means, noise and gains of an estimates Dataset."""

import pyerrors as pe
import xarray as xr

from sdcv.analysis.observables import (
    ensemble_name,
    mean_of,
    means_of,
    median_of,
    noise_of,
    on_same_draws,
    with_errors,
)
from sdcv.arrays import Array
from sdcv.datasets import build, tau_axis

_OF_THE_FILE = ("format_version", "versions", "settings")


def gain_of(raw: Array, improved: Array, name: str = "ensemble") -> pe.Obs:
    """std(raw)/std(improved) over the draws that have an improved value."""
    return noise_of(on_same_draws(raw, improved), name) / noise_of(improved, name)


def gains_of(estimates: xr.Dataset) -> list[pe.Obs]:
    """The gain at each τ."""
    raw, improved = (
        estimates[n].transpose("tau", "chain", "draw").values for n in ("raw", "improved")
    )
    return [gain_of(r, i, ensemble_name(estimates)) for r, i in zip(raw, improved, strict=True)]


def summarize(estimates: xr.Dataset) -> xr.Dataset:
    """``raw_mean``, ``mean``, ``gain`` and ``median_gain``, each with its ``_error``.

    The raw mean uses every draw. The gain compares the two on the draws that both have.
    Estimates with a condensate also give the three ``condensate_`` counterparts.
    """
    raw, improved = means_of(estimates, "raw"), means_of(estimates, "improved")
    gains = gains_of(estimates)
    variables = {
        **tau_axis(len(gains)),
        **with_errors("raw_mean", "tau", raw, "mean of the raw estimator"),
        **with_errors("mean", "tau", improved, "mean of the improved estimator"),
        **with_errors("gain", "tau", gains, "std(raw)/std(improved)"),
        **with_errors("median_gain", "", median_of(gains), "median over τ of the gain"),
    }
    variables["tau"] = ("tau", estimates["tau"].values, variables["tau"][2])
    if "condensate_improved" in estimates:
        plain, better = (estimates[f"condensate_{n}"].values for n in ("raw", "improved"))
        variables |= with_errors("condensate_raw_mean", "", mean_of(plain), "raw condensate")
        variables |= with_errors("condensate_mean", "", mean_of(better), "improved condensate")
        variables |= with_errors("condensate_gain", "", gain_of(plain, better), "condensate gain")
    return build(variables, **{k: v for k, v in estimates.attrs.items() if k not in _OF_THE_FILE})
