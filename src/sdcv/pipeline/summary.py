"""Means, noise and gains of an estimates Dataset."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from sdcv.deferred import pe, xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Variable
from sdcv.numpy_state import with_usual_errors
from sdcv.pipeline.datasets import build, dims_and_draws, tau_axis, warned
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.worth import no_gain_warnings
from sdcv.statistics.errors import (
    Replicas,
    gain_of,
    mean_of,
    median_of,
    with_errors,
)
from sdcv.statistics.exact import is_exact

ESTIMATORS = ("raw", "improved")
_OF_THE_FILE = ("format_version", "versions", "settings", "made_from")


def named_replicas(ensemble: str, numbers: Array | None = None) -> Replicas:
    """``NAME|r1``, ``NAME|r2`` and so on, as pyerrors' own readers call an ensemble's chains."""
    return Replicas(ensemble, "r{}", 1, numbers)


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
    known = Metadata.of(dataset.attrs)
    if known.ensemble is not None:
        return named_replicas(known.ensemble, numbers)
    if known.draws_name is not None:
        return Replicas(known.draws_name, numbers=numbers)
    parts = [part for part in (known.key, known.seed, known.fingerprint) if part is not None]
    return Replicas("_".join(map(str, parts)).replace("|", "_") or "ensemble", numbers=numbers)


def require_estimates(estimates: object) -> None:
    """Raise InputError unless ``estimates`` is a Dataset with raw and improved draws."""
    if not isinstance(estimates, xr.Dataset):
        raise InputError(
            "estimates are what an improve or sdcv.load returns, and this is a "
            f"{type(estimates).__name__}. To store an array, use numpy.save"
        )
    if "raw" not in estimates or "improved" not in estimates:
        raise InputError("these are not estimates: the variables raw and improved are needed")


def prefix_of(estimates: xr.Dataset, observable: str | None) -> str:
    """What stands before ``raw``, ``mean`` and so on in the names of an observable's variables.

    Args:
        estimates: what an ``improve`` returned.
        observable: its name; None for the main correlator, whose prefix is empty.
    """
    require_estimates(estimates)
    if observable in (companions := companions_of(estimates)):
        return f"{observable}_"
    known = Metadata.of(estimates.attrs)
    main = known.source_name or known.observable or "correlator"
    if observable not in (None, main, known.observable, "correlator"):
        raise InputError(
            f"these estimates have no {observable!r}; choose from {', '.join([main, *companions])}"
        )
    return ""


def axes_of(estimates: xr.Dataset, observable: str | None = None) -> tuple[str, ...]:
    """The names of the axes of one ``observable``, without ``chain`` and ``draw``."""
    dims = estimates[f"{prefix_of(estimates, observable)}raw"].dims
    return tuple(str(dim) for dim in dims if dim not in ("chain", "draw"))


def draws_of(estimates: xr.Dataset, which: str, observable: str | None = None) -> Array:
    """An observable's draws, as (*its axes, chain, draw).

    Args:
        estimates: what an ``improve`` returned.
        which: ``raw`` or ``improved``.
        observable: a companion's name; None for the main correlator.
    """
    if which not in ESTIMATORS:
        raise InputError(f"choose 'raw' or 'improved', not {which!r}")
    return dims_and_draws(estimates, prefix_of(estimates, observable) + which)[1]


def exact_in(estimates: xr.Dataset, observable: str | None = None) -> Array:
    """For each component of an ``observable``, whether a symmetry fixes it on every draw."""
    return is_exact(draws_of(estimates, "raw", observable), "tau" in axes_of(estimates, observable))


def of_each_component(function: Callable[..., pe.Obs], *draws: Array) -> Array:
    """``function`` of each component of arrays (*axes, chain, draw), as an array of objects."""
    found = np.empty(draws[0].shape[:-2], object)
    for index in np.ndindex(found.shape):
        found[index] = function(*(values[index] for values in draws))
    return found


def in_pyerrors(means: Array, axes: tuple[str, ...]) -> pe.Corr | pe.Obs | Array:
    """An array of ``Obs`` as pyerrors' users hold it: a ``Corr`` along τ, and one number alone.

    Args:
        means: in the observable's shape.
        axes: the names of its axes. A matrix of correlators has a sink, a source and ``tau``.
    """
    if "tau" not in axes:
        return means if axes else means.item()
    is_single = means.size == means.shape[-1]
    return pe.Corr(list(means.ravel() if is_single else np.moveaxis(means, -1, 0)))


def count_of_draws(estimates: xr.Dataset) -> int:
    """How many draws the ``estimates`` have, in all chains together."""
    return int(estimates["raw"].isel(tau=0).count())


def means_of(
    estimates: xr.Dataset, which: str, uneven: bool = False, observable: str | None = None
) -> Array:
    """The mean of each component of an observable, as an array of ``Obs`` in its shape.

    Args:
        estimates: what an ``improve`` returned.
        which: ``raw`` or ``improved``.
        uneven: whether to keep configuration numbers with uneven steps; see ``replicas_of``.
        observable: a companion's name; None for the main correlator.
    """
    mean = partial(mean_of, replicas=replicas_of(estimates, uneven))
    return of_each_component(mean, draws_of(estimates, which, observable))


def gains_of(estimates: xr.Dataset) -> list[pe.Obs]:
    """The gain std(raw)/std(improved) of the main correlator of ``estimates``, at each τ."""
    return list(map(gain_of, draws_of(estimates, "raw"), draws_of(estimates, "improved")))


def companions_of(estimates: xr.Dataset) -> list[str]:
    """What was improved beside the correlator, like the condensate."""
    return [str(n).removesuffix("_improved") for n in estimates if str(n).endswith("_improved")]


def _error_gain(raw_error: Array, improved_error: Array) -> Array:
    """Their ratio; 1 for a constant, which has no error either way."""
    return (raw_error + 1e-150) / (improved_error + 1e-150)


def _companion_summary(estimates: xr.Dataset, name: str) -> dict[str, Variable]:
    """Its means and gains on its own axes, and if it has axes the median gains."""
    axes = axes_of(estimates, name)
    dims, raw_mean, mean = " ".join(axes), f"{name}_raw_mean", f"{name}_mean"
    gains = of_each_component(gain_of, *(draws_of(estimates, which, name) for which in ESTIMATORS))
    variables = {
        **with_errors(raw_mean, dims, means_of(estimates, "raw", observable=name), f"raw {name}"),
        **with_errors(
            mean, dims, means_of(estimates, "improved", observable=name), f"improved {name}"
        ),
        **with_errors(f"{name}_gain", dims, gains, f"{name} gain"),
    }
    ratios = _error_gain(variables[f"{raw_mean}_error"][1], variables[f"{mean}_error"][1])
    variables[f"{name}_error_gain"] = (dims, ratios, f"{name} error gain")
    if axes:
        counted = _counted_in_median(draws_of(estimates, "raw", name), axes)
        middle = median_of(list(gains[counted]))
        variables |= with_errors(f"{name}_median_gain", "", middle, f"median {name} gain")
        about = f"median {name} error gain"
        variables[f"{name}_median_error_gain"] = ("", np.median(ratios[counted]), about)
    return variables


def _counted_in_median(raw: Array, axes: tuple[str, ...]) -> Array:
    """Every τ of a correlator, of a matrix on its diagonal; of an array, whatever varies."""
    counted = np.ones(raw.shape[:-2], bool)
    if "tau" not in axes:
        varies = ~is_exact(raw)
        return varies if varies.any() else counted
    return counted if len(axes) == 1 else counted & np.eye(len(raw), dtype=bool)[..., None]


@with_usual_errors
def summarize(estimates: xr.Dataset) -> xr.Dataset:
    """The means and the gains of estimates.

    The raw mean uses every draw. The gain compares the noise of one draw, on the draws that both
    estimators have. ``error_gain`` and ``median_error_gain`` compare the errors of the two means,
    so they count autocorrelation and the draws that only fitted. A companion like the condensate
    gives its ``condensate_`` counterparts. The scores of raw minus improved are passed on, where
    the estimates have them.

    Args:
        estimates: what an ``improve`` or ``load`` returned.

    Returns:
        ``raw_mean``, ``mean`` and ``gain`` along ``tau``, and ``median_gain``, each with its
        ``_error``; ``error_gain`` along ``tau``, and ``median_error_gain``.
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
    ratios = _error_gain(variables["raw_mean_error"][1], variables["mean_error"][1])
    variables["error_gain"] = ("tau", ratios, "the raw mean's error over the improved mean's")
    variables["median_error_gain"] = ("", np.median(ratios), "median over τ of the error gain")
    variables["tau"] = ("tau", estimates["tau"].values, variables["tau"][2])
    for name in companions_of(estimates):
        variables |= _companion_summary(estimates, name)
    attrs = {name: value for name, value in estimates.attrs.items() if name not in _OF_THE_FILE}
    scores = [name for name in map(str, estimates) if name.endswith("difference_score")]
    return build(variables, **attrs).assign(estimates[scores])


def with_summary(estimates: xr.Dataset) -> xr.Dataset:
    """The estimates with their summary, made anew, and with a warning if they gain nothing.

    The workflow's files of releases up to 1.2 lack that warning.
    """
    return warned(estimates.assign(summarize(estimates)), *no_gain_warnings(estimates))
