"""Means, noise and gains of an estimates Dataset."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import pe, xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.datasets import build, tau_axis
from sdcv.statistics.errors import (
    Replicas,
    gain_of,
    mean_of,
    median_of,
    with_errors,
)

_OF_THE_FILE = ("format_version", "versions", "settings")


def replicas_of(dataset: xr.Dataset, uneven: bool = False) -> Replicas:
    """The names and numbers under which pyerrors correlates observables of one ensemble.

    Numbers whose steps are mostly not the smallest leave the Γ-method few pairs at short lags, so
    they are used only if ``uneven``.
    """
    numbers = None
    if "configuration" in dataset:
        steps = np.diff(dataset["configuration"].values, axis=1)
        least, typical = np.nanmin(steps, axis=1), np.nanmedian(steps)
        possible = not (least % least.min()).any() and np.nanmean(steps) < 1000 * least.min()
        if possible and (uneven or typical == least.min()):
            numbers = dataset["configuration"].values
    if "ensemble" in dataset.attrs:
        return Replicas(dataset.attrs["ensemble"], "r{}", 1, numbers)
    parts = [dataset.attrs[n] for n in ("key", "seed", "fingerprint") if n in dataset.attrs]
    return Replicas("_".join(map(str, parts)).replace("|", "_") or "ensemble", numbers=numbers)


def draws_of(estimates: xr.Dataset, which: str) -> Array:
    """``raw`` or ``improved`` as (τ, chain, draw)."""
    if which not in ("raw", "improved"):
        raise InputError(f"choose 'raw' or 'improved', not {which!r}")
    if "raw" not in estimates or "improved" not in estimates:
        raise InputError("these are not estimates: the variables raw and improved are needed")
    return estimates[which].transpose("tau", "chain", "draw").values


def means_of(estimates: xr.Dataset, which: str, uneven: bool = False) -> list[pe.Obs]:
    """The mean of ``raw`` or ``improved`` at each τ."""
    replicas = replicas_of(estimates, uneven)
    return [mean_of(values, replicas) for values in draws_of(estimates, which)]


def to_pyerrors(estimates: xr.Dataset, which: str = "improved") -> pe.Corr:
    """The ``improved`` or ``raw`` estimator as a pyerrors ``Corr``, its errors computed."""
    correlator = pe.Corr(means_of(estimates, which, uneven=True))
    correlator.gamma_method()
    correlator.tag = f"sdcv {estimates.attrs.get('method', '')} {which}"
    return correlator


def gains_of(estimates: xr.Dataset) -> list[pe.Obs]:
    """The gain at each τ."""
    return list(map(gain_of, draws_of(estimates, "raw"), draws_of(estimates, "improved")))


def companions_of(estimates: xr.Dataset) -> list[str]:
    """The numbers that were improved beside the correlator, like the condensate."""
    return [str(n).removesuffix("_improved") for n in estimates if str(n).endswith("_improved")]


def summarize(estimates: xr.Dataset) -> xr.Dataset:
    """``raw_mean``, ``mean``, ``gain`` and ``median_gain``, each with its ``_error``.

    The raw mean uses every draw. The gain compares the two on the draws that both have.
    A companion like the condensate also gives its three ``condensate_`` counterparts. The scores
    of raw minus improved are passed on, where the estimates have them.
    """
    raw, improved = means_of(estimates, "raw"), means_of(estimates, "improved")
    gains, replicas = gains_of(estimates), replicas_of(estimates)
    variables = {
        **tau_axis(len(gains)),
        **with_errors("raw_mean", "tau", raw, "mean of the raw estimator"),
        **with_errors("mean", "tau", improved, "mean of the improved estimator"),
        **with_errors("gain", "tau", gains, "std(raw)/std(improved)"),
        **with_errors("median_gain", "", median_of(gains), "median over τ of the gain"),
    }
    variables["tau"] = ("tau", estimates["tau"].values, variables["tau"][2])
    for name in companions_of(estimates):
        plain, better = (estimates[f"{name}_{n}"].values for n in ("raw", "improved"))
        variables |= with_errors(f"{name}_raw_mean", "", mean_of(plain, replicas), f"raw {name}")
        variables |= with_errors(f"{name}_mean", "", mean_of(better, replicas), f"improved {name}")
        variables |= with_errors(f"{name}_gain", "", gain_of(plain, better), f"{name} gain")
    attrs = {name: value for name, value in estimates.attrs.items() if name not in _OF_THE_FILE}
    scores = [name for name in map(str, estimates) if name.endswith("difference_score")]
    return build(variables, **attrs).assign(estimates[scores])
