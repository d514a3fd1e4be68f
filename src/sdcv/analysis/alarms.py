"""How the zero-mean check errs: honest ensembles that it stops, and mistakes that it lets by."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import xarray as xr

from sdcv.arrays import Array
from sdcv.datasets import Chains, build, first_draws, parameters_of
from sdcv.errors import ZeroMeanError
from sdcv.estimators.identities import autocorrelation_times, check_identities, identity_scores
from sdcv.estimators.in_memory import measure_chains
from sdcv.models.parameters import Parameters
from sdcv.progress import slices
from sdcv.sampling.hmc import HybridMonteCarlo
from sdcv.sampling.thirring import thirring_chain
from sdcv.storage.keys import chain_entropy, parse_key

POOL = 40_000
RESAMPLED = {
    "independent, short": (40, 1.0),
    "independent": (400, 1.0),
    "70 % rejected": (400, 0.3),
    "95 % rejected": (400, 0.05),
}
SLOW_DRAWS, SLOW_SHARE, SLOW_TRAJECTORY = 400, 0.1, 0.3
MISTAKE_DRAWS = 500


def accepted_so_far(draws: int, acceptance: float, rng: np.random.Generator) -> Array:
    """An index that repeats independent draws, as a sampler that rejects would."""
    return np.cumsum(np.r_[0, rng.random(draws - 1) < acceptance])


def _resampled(
    pool: xr.Dataset, draws: int, acceptance: float, trials: int, rng: np.random.Generator
) -> Iterator[xr.Dataset]:
    """Draws picked from the pool, each repeated for as long as proposals are rejected."""
    for _ in range(trials):
        moves = accepted_so_far(draws, acceptance, rng)
        yield pool.isel(draw=rng.choice(pool.sizes["draw"], draws, replace=False)[moves])


def _slow(
    model: Parameters, field: Array, trials: int, rng: np.random.Generator
) -> Iterator[xr.Dataset]:
    """Successive stretches of one unthinned chain of short HMC trajectories."""
    kernel = HybridMonteCarlo(model)
    kernel.length *= SLOW_TRAJECTORY
    for _ in range(trials):
        fields = np.array([field := kernel.step(field, rng)[0] for _ in range(SLOW_DRAWS)])
        yield measure_chains(model, [fields], probes=True)[0]


def _count(ensembles: Iterator[xr.Dataset], trials: int, label: str) -> tuple[float, ...]:
    """Draws, the median τ_int of ⟨cos A⟩, trials and alarms."""
    alarms, times = 0, []
    for _, measured in zip(slices(trials, 1, label), ensembles, strict=True):
        try:
            times.append(float(check_identities([measured], [measured])["tau_int_mean_cos"]))
        except ZeroMeanError:
            times.append(autocorrelation_times([measured])["mean_cos"])
            alarms += 1
    return measured.sizes["draw"], float(np.median(times)), trials, alarms


def false_alarms(key: str, seed: int, trials: int) -> xr.Dataset:
    """Run the check that users' files get on honest ensembles of several kinds."""
    model, rng = parse_key(key), np.random.default_rng(chain_entropy(seed, key, 0))
    fields = thirring_chain(model, rng).draw(min(POOL, SLOW_DRAWS * trials))
    (pool,) = measure_chains(model, [fields], probes=True)
    counts = {
        kind: _count(_resampled(pool, *shape, trials, rng), trials, f"{key}, {kind}")
        for kind, shape in RESAMPLED.items()
    }
    few = max(1, round(SLOW_SHARE * trials))
    counts["short trajectories"] = _count(_slow(model, fields[-1], few, rng), few, f"{key}, HMC")
    draws, time, tried, alarms = zip(*counts.values(), strict=True)
    return build(
        {
            "kind": ("kind", list(counts), "kind of chain"),
            "draws": ("kind", draws, "draws in an ensemble"),
            "tau_int": ("kind", time, "median τ_int of ⟨cos A⟩"),
            "trials": ("kind", tried, "ensembles checked"),
            "alarms": ("kind", alarms, "ensembles that failed"),
        },
        key=key,
        **asdict(model),
    )


def _mistake_rows(ensemble: Chains) -> Iterator[dict[str, object]]:
    true = parameters_of(ensemble[0])
    chains = [chain["A"].values for chain in first_draws(ensemble, MISTAKE_DRAWS)]
    for mistake, model, fields in (
        ("none", true, chains),
        ("g2 2 % too small", replace(true, g2=0.98 * true.g2), chains),
        ("mass doubled", replace(true, mass=2 * true.mass), chains),
        ("components swapped", true, [chain[:, ::-1] for chain in chains]),
    ):
        measured = measure_chains(model, fields, probes=True)
        scores = max(identity_scores(measured, measured), key=lambda s: s.worst / s.limit)
        yield {
            "key": ensemble[0].attrs["key"],
            "draws": sum(map(len, chains)),
            "mistake": mistake,
            "score": scores.worst,
            "limit": scores.limit,
            "verdict": "passes" if scores.passed else "fails",
        }


def mistakes(weak: Chains, strong: Chains) -> pd.DataFrame:
    """The score that is largest beside its limit, when configurations are described wrongly."""
    return pd.DataFrame([*_mistake_rows(weak), *_mistake_rows(strong)])
