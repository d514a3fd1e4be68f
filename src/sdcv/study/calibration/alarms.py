"""How the zero-mean check errs: honest ensembles that it stops, and mistakes that it lets by."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.errors import ZeroMeanError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.check import check, identity_scores, watched_times
from sdcv.pipeline.datasets import Chains, block_of, build
from sdcv.pipeline.in_memory import measure_all
from sdcv.pipeline.sample import new_chain
from sdcv.sampling.progress import slices
from sdcv.theories.keys import chain_entropy
from sdcv.theories.protocol import Theory
from sdcv.theories.registry import theory_of
from sdcv.theories.thirring.kernel import trajectories
from sdcv.theories.thirring.theory import ThirringTheory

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
    model: ThirringTheory, field: Array, trials: int, rng: np.random.Generator
) -> Iterator[xr.Dataset]:
    """Successive stretches of one unthinned chain of short HMC trajectories."""
    kernel = trajectories(model)
    kernel.length *= SLOW_TRAJECTORY
    for _ in range(trials):
        fields = np.array([field := kernel.step(field, rng)[0] for _ in range(SLOW_DRAWS)])
        yield measure_all(model, [fields])[0]


def _count(
    model: ThirringTheory, ensembles: Iterator[xr.Dataset], trials: int, label: str
) -> tuple[float, ...]:
    """Draws, the median τ_int of ⟨cos A⟩, trials and alarms."""
    alarms, times = 0, []
    for _, measured in zip(slices(trials, 1, label), ensembles, strict=True):
        times.append(
            watched_times(model, block_of([measured]), [measured.sizes["draw"]])["mean_cos"]
        )
        try:
            check(model, [measured], [measured])
        except ZeroMeanError:
            alarms += 1
    return measured.sizes["draw"], float(np.median(times)), trials, alarms


def false_alarms(theory: ThirringTheory, seed: int, trials: int) -> xr.Dataset:
    """Run the check that users' files get on honest ensembles of several kinds."""
    model, key = theory, theory.key
    rng = np.random.default_rng(chain_entropy(seed, key, 1))
    fields = new_chain(model, seed).draw(min(POOL, SLOW_DRAWS * trials))
    (pool,) = measure_all(model, [fields])
    counts = {
        kind: _count(model, _resampled(pool, *shape, trials, rng), trials, f"{key}, {kind}")
        for kind, shape in RESAMPLED.items()
    }
    few = max(1, round(SLOW_SHARE * trials))
    counts["short trajectories"] = _count(
        model, _slow(model, fields[-1], few, rng), few, f"{key}, HMC"
    )
    draws, time, tried, alarms = zip(*counts.values(), strict=True)
    return build(
        {
            "kind": ("kind", list(counts), "kind of chain"),
            "draws": ("kind", draws, "draws in an ensemble"),
            "tau_int": ("kind", time, "median τ_int of ⟨cos A⟩"),
            "trials": ("kind", tried, "ensembles checked"),
            "alarms": ("kind", alarms, "ensembles that failed"),
        },
        **model.attrs,
    )


def _mistakes(true: Any, fields: Array) -> Iterator[tuple[str, Theory, Array]]:
    yield "none", true, fields
    yield "components swapped", true, fields[:, ::-1]
    coupling = next(iter(true.options))
    changes: dict[str, dict[str, Any]] = {
        f"{coupling} 2 % too small": {coupling: 0.98 * getattr(true, coupling)}
    }
    if "fermions" in true.options:
        changes |= {
            f"mass too large by {step}": {"mass": true.mass + step} for step in (0.05, 0.1, 0.2)
        }
        other = "wilson" if true.fermions == "staggered" else "staggered"
        changes[f"{other} fermions"] = {"fermions": other, "mass": max(0.1, true.mass)}
    else:
        changes["mass doubled"] = {"mass": 2 * true.mass}
    yield from ((name, replace(true, **change), fields) for name, change in changes.items())


def mistakes(chains: Chains) -> pd.DataFrame:
    """The score that is largest beside its limit, when each chain is described wrongly."""
    rows = []
    for chain in chains:
        true = theory_of(chain.attrs["key"])
        for mistake, theory, fields in _mistakes(true, chain[true.field][:MISTAKE_DRAWS].values):
            measured = measure_all(theory, [fields])
            scores = max(
                identity_scores(theory, measured, measured).values(),
                key=lambda s: s.worst / s.limit,
            )
            row = {"key": true.key, "draws": len(fields), "mistake": mistake, "score": scores.worst}
            rows.append(
                row | {"limit": scores.limit, "verdict": "passes" if scores.passed else "fails"}
            )
    return pd.DataFrame(rows)
