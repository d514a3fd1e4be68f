"""The gate before every Thirring estimate: do the draws obey the action's identities?

The three tests share a nominal false-alarm rate of 1.2e-5, which leaves a factor of 8 for
tails that are not normal below the promised 1e-4.
"""

import numpy as np
import xarray as xr

from sdcv.arrays import Array
from sdcv.autocorrelation import integrated_time
from sdcv.datasets import (
    Chains,
    blocks_of,
    build,
    by_chain,
    identity,
    joined,
    lengths_of,
    parameters_of,
)
from sdcv.errors import InputError, ZeroMeanError
from sdcv.fitting.zero_mean import Scores, mean_scores, unsettled_draws
from sdcv.limits import require_draws

START_ALARM, POINTED_ALARM, BASIS_ALARM = 1e-6, 1e-5, 1e-6
FEW_INDEPENDENT, FEW_DISTINCT = 50, 10


class WrongActionError(ZeroMeanError):
    """The chains have settled, but not in the distribution of the stated action."""


def pointed_variates(measurements: Chains) -> Array:
    """The few identities that a wrong g², mass and layout break most, as (draw, n)."""
    trace = joined(measurements, "trace")
    if "probes" not in measurements[0]:
        return trace[:, None]
    light, heavy = joined(measurements, "probes").T
    slope = np.cov(heavy, trace, bias=True)[0, 1] / (trace.var() or 1.0)
    return np.stack([trace, light - heavy, heavy - slope * trace], axis=1)


def suggested_coupling(measurements: Chains) -> float:
    """The g² at which the trace identity holds: it is linear in 2/g², with slope -Σ sin² A."""
    model = parameters_of(measurements[0])
    slope = 2 * model.volume * joined(measurements, "mean_sin2").mean()
    with np.errstate(divide="ignore"):
        return float(2 / (model.beta + joined(measurements, "trace").mean() / slope))


def autocorrelation_times(measurements: Chains) -> dict[str, float]:
    """τ_int of ⟨cos A⟩, of the condensate, and the median over τ of that of C(τ)."""
    return {
        name: float(
            np.median(
                integrated_time([m[name].values.reshape(len(m[name]), -1) for m in measurements])
            )
        )
        for name in ("mean_cos", "condensate", "correlator")
    }


def identity_scores(measurements: Chains, basis: Chains) -> tuple[Scores, Scores]:
    """The scores of the pointed identities, and of the whole basis."""
    lengths, pointed = lengths_of(measurements), pointed_variates(measurements)
    times = [
        *autocorrelation_times(measurements).values(),
        *integrated_time(by_chain(pointed, lengths)),
    ]
    return (
        mean_scores([pointed], sum(lengths), max(times), POINTED_ALARM),
        mean_scores(blocks_of(basis, "basis"), sum(lengths), max(times), BASIS_ALARM),
    )


def _require_independent_chains(measurements: Chains, name: str) -> None:
    """Chains that share draws would be fitted on what they estimate, and counted twice."""
    seen: dict[float, int] = {}
    for number, chain in enumerate(measurements):
        values = set(chain["mean_cos"].values.tolist())
        shared = values & seen.keys()
        if len(shared) > 2:  # a common start, or a chance tie, does no harm
            raise InputError(
                f"{name}: chains {seen[shared.pop()]} and {number} share draws. Each chain must "
                "be a run of its own"
            )
        seen |= dict.fromkeys(values, number)


def check_identities(measurements: Chains, basis: Chains) -> xr.Dataset:
    """The scores and autocorrelation times; ZeroMeanError if the draws fail."""
    require_draws(lengths_of(measurements))
    model, attrs = parameters_of(measurements[0]), identity(measurements[0])
    name = attrs.get("key", "the ensemble")
    _require_independent_chains(measurements, name)
    # 1 - cos A sums like a χ², whose cube root is close to normal.
    series = [np.cbrt(1 - chain["mean_cos"].values) for chain in measurements]
    if np.ptp(np.concatenate(series)) == 0:
        raise ZeroMeanError(f"{name} is stuck: all its draws are the same")
    skips = unsettled_draws(series, START_ALARM)
    if any(skips):
        raise ZeroMeanError(
            f"{name} has an unthermalised start: chain {np.argmax(skips)} begins far from where "
            f"it settles. Drop about {max(skips)} more draws from the start of each chain, with "
            "--skip (or `skip` in the config)"
        )
    pointed, whole = identity_scores(measurements, basis)
    for scores in (pointed, whole):
        if scores.passed:
            continue
        distinct = len(np.unique(np.concatenate(series)))
        if distinct < FEW_DISTINCT:
            raise ZeroMeanError(
                f"{name} has only {distinct} distinct draws, too few to confirm the "
                "Schwinger-Dyson identities. Take a longer chain"
            )
        raise WrongActionError(
            f"{name} fails the Schwinger-Dyson identities of g² = {model.g2:g} and "
            f"m = {model.mass:g}: a mean is {scores.worst:.1f}σ from zero, and the limit is "
            f"{scores.limit:.1f}σ. The data suggest g² = "
            f"{suggested_coupling(measurements):.3g}"
        )
    times = autocorrelation_times(measurements)
    independent = sum(lengths_of(measurements)) / (2 * max(times.values()))
    if independent < FEW_INDEPENDENT:
        attrs["warning"] = (
            f"{name} has only about {independent:.0f} independent draws, so its errors are "
            "rough and the check of the identities can miss a wrong action"
        )
    return build(
        {
            "score": ("variate", whole.values, "mean of each basis variate over its error"),
            "pointed_score": ("identity", pointed.values, "the same for g², mass and layout"),
            **{f"tau_int_{n}": ("", time, f"τ_int of {n}") for n, time in times.items()},
        },
        limit=whole.limit,
        pointed_limit=pointed.limit,
        **attrs,
    )
