"""How the zero-mean check errs: honest ensembles that it stops, and mistakes that it lets by."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sdcv.deferred import pd, xr
from sdcv.errors import ZeroMeanError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.check import check, identity_scores, watched_times
from sdcv.pipeline.comparison import largest_score
from sdcv.pipeline.datasets import build
from sdcv.pipeline.estimate import estimate
from sdcv.pipeline.in_memory import measure_all
from sdcv.pipeline.measure import collected, variates
from sdcv.pipeline.measurements import Chains, Measurements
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
    "independent, 100 draws": (100, 1.0),
    "independent": (400, 1.0),
    "70 % rejected": (400, 0.3),
    "95 % rejected": (400, 0.05),
}
"""For each kind of ensemble, its draws and the share of them that are new."""
LONG_DRAWS, FITTED_SHARE = 400, 0.2
"""A fit takes far longer than the check, so only this share of the long ensembles is fitted."""
SLOW_SHARE, SLOW_TRAJECTORY = 0.1, 0.3
MISTAKE_DRAWS = 500


def accepted_so_far(draws: int, acceptance: float, rng: np.random.Generator) -> Array:
    """An index that repeats independent draws, as a sampler that rejects would."""
    return np.cumsum(np.r_[0, rng.random(draws - 1) < acceptance])


def _resampled(
    pool: Measurements, draws: int, acceptance: float, trials: int, rng: np.random.Generator
) -> Iterator[Measurements]:
    """Draws picked from the pool, each repeated for as long as proposals are rejected."""
    for _ in range(trials):
        moves = accepted_so_far(draws, acceptance, rng)
        yield pool.take(rng.choice(pool.draws, draws, replace=False)[moves])


def _measured(theory: Theory, fields: Array) -> Measurements:
    """All that the check and the default fit need."""
    ladder = collected(variates(theory, fields, next(iter(theory.observables))), len(fields))
    return measure_all(theory, [fields])[0] | ladder


def _slow(
    model: ThirringTheory, field: Array, trials: int, rng: np.random.Generator
) -> Iterator[Measurements]:
    """Successive stretches of one unthinned chain of short HMC trajectories."""
    kernel = trajectories(model)
    kernel.length *= SLOW_TRAJECTORY
    for _ in range(trials):
        fields = np.array([field := kernel.step(field, rng)[0] for _ in range(LONG_DRAWS)])
        yield _measured(model, fields)


def _difference_verdict(theory: Theory, ensemble: Measurements) -> str:
    """Whether the test of raw minus improved lets it pass, warns of it or refuses it."""
    estimates = estimate(theory, [ensemble], [ensemble], "generator", refuse=False)
    worst = largest_score(estimates) or 0.0
    if worst > estimates.attrs["difference_limit"]:
        return "refused"
    return "warned" if worst > estimates.attrs["difference_warning"] else "passed"


def _count(
    theory: Theory, ensembles: Iterator[Measurements], trials: int, label: str
) -> dict[str, float]:
    """The row of one kind of ensemble."""
    alarms, times, verdicts = 0, [], Counter[str]()
    for step, ensemble in zip(slices(trials, 1, label), ensembles, strict=True):
        draws = ensemble.draws
        times.append(watched_times(theory, ensemble.block(), [draws])[theory.watched[0]])
        try:
            check(theory, [ensemble], [ensemble])
        except ZeroMeanError:
            alarms += 1
            continue
        if draws < LONG_DRAWS or step.start < FITTED_SHARE * trials:
            verdicts[_difference_verdict(theory, ensemble)] += 1
    return {
        "draws": draws,
        "tau_int": float(np.median(times)),
        "trials": trials,
        "alarms": alarms,
        "fitted": verdicts.total(),
        "warned": verdicts["warned"],
        "refused": verdicts["refused"],
    }


def false_alarms(theory: Theory, seed: int, trials: int, pool: int | None = None) -> xr.Dataset:
    """Run the tests that users' files get on honest ensembles, picked from ``pool`` draws."""
    key = theory.key
    rng = np.random.default_rng(chain_entropy(seed, key, 1))
    fields = new_chain(theory, seed).draw(min(pool or POOL, LONG_DRAWS * trials))
    whole = _measured(theory, fields)
    rows = {
        kind: _count(theory, _resampled(whole, *shape, trials, rng), trials, f"{key}, {kind}")
        for kind, shape in RESAMPLED.items()
    }
    if isinstance(theory, ThirringTheory):
        few = max(1, round(SLOW_SHARE * trials))
        slow = _slow(theory, fields[-1], few, rng)
        rows["short trajectories"] = _count(theory, slow, few, f"{key}, HMC")
    columns = {
        "draws": "draws in an ensemble",
        "tau_int": f"median τ_int of {theory.watched[0]}",
        "trials": "ensembles checked",
        "alarms": "ensembles that failed the identities",
        "fitted": "ensembles that were then fitted",
        "warned": "fits that were warned that raw and improved disagree",
        "refused": "fits that were refused for it",
    }
    variables = {
        n: ("kind", [row[n] for row in rows.values()], about) for n, about in columns.items()
    }
    return build({"kind": ("kind", list(rows), "kind of chain"), **variables}, **theory.attrs)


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
        if true.flavours:
            changes["quenched"] = {"flavours": 0, "mass": max(0.1, true.mass)}
        yield "periodic in time", true, fields + true.boundary_shift("periodic")
    else:
        changes["mass doubled"] = {"mass": 2 * true.mass}
    yield from ((name, replace(true, **change), fields) for name, change in changes.items())


def mistakes(chains: Chains) -> pd.DataFrame:
    """The score that is largest beside its limit, when each chain is described wrongly."""
    rows = []
    for chain in chains:
        true = theory_of(chain.attrs["key"])
        for mistake, theory, fields in _mistakes(true, chain.column(true.field)[:MISTAKE_DRAWS]):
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
