"""The gate before every estimate: do the draws obey the action's identities?

The three tests here share a nominal false-alarm rate of 1.2e-5, and the test of what is subtracted
adds 1e-5. That leaves a factor of 4 below the promised 1e-4, for tails that are not normal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from sdcv.errors import ZeroMeanError
from sdcv.lattice.arrays import Array, Block, Variable, joined_blocks
from sdcv.pipeline.datasets import Contents, warned, warnings_of
from sdcv.pipeline.measurements import Chains, block_of, blocks_of, by_chain, lengths_of
from sdcv.pipeline.screen import require_apart
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.statistics.limits import require_draws
from sdcv.statistics.zero_mean import Scores, mean_scores, unsettled_draws
from sdcv.theories.protocol import Estimable

START_ALARM, POINTED_ALARM, BASIS_ALARM = 1e-6, 1e-5, 1e-6
FEW_INDEPENDENT, FEW_DISTINCT = 50, 10


class WrongActionError(ZeroMeanError):
    """The chains have settled, but not in the distribution of the stated action."""


def _times(values: Array, lengths: list[int]) -> Array:
    return integrated_time(by_chain(values.reshape(len(values), -1), lengths))


def watched_times(theory: Estimable, measured: Block, lengths: list[int]) -> dict[str, float]:
    """τ_int of each watched column; for one along τ, the median."""
    return {name: float(np.median(_times(measured[name], lengths))) for name in theory.watched}


def score_identities(
    theory: Estimable, chains: Sequence[Block], basis: Callable[[], Iterator[Array]]
) -> dict[str, Scores]:
    """The scores of any ``pointed`` identities, and of the ``whole`` basis, given in blocks."""
    lengths = [len(chain[theory.watched[0]]) for chain in chains]
    pointed = theory.pointed(chains)
    if pointed is None:
        flat = (block.reshape(len(block), -1) for block in basis())
        slow = np.concatenate([block[:, :: max(1, block.shape[1] // 16)].copy() for block in flat])
    else:
        slow = pointed.values
    watched = watched_times(theory, joined_blocks(chains), lengths)
    time = max(*watched.values(), *_times(slow, lengths))
    scores = {"whole": mean_scores(basis(), sum(lengths), time, BASIS_ALARM)}
    if pointed is None:
        return scores
    unseen = pointed.unseen.mean(axis=0)
    return {"pointed": mean_scores([slow], sum(lengths), time, POINTED_ALARM, unseen)} | scores


def identity_scores(theory: Estimable, measurements: Chains, basis: Chains) -> dict[str, Scores]:
    """``score_identities`` of chains whose basis may be in other files."""
    chains = [chain.block() for chain in measurements]
    return score_identities(theory, chains, partial(blocks_of, basis, "basis"))


def _require_settled(series: list[Array], name: str) -> None:
    if not any(np.ptp(chain) for chain in series):
        raise ZeroMeanError(f"{name} is stuck: all the draws of a chain are the same")
    if any(skips := unsettled_draws(series, START_ALARM)):
        raise ZeroMeanError(
            f"{name} has an unthermalised start: chain {np.argmax(skips)} begins far from where "
            f"it settles. Drop about {max(skips)} more draws from the start of each chain, with "
            "--skip (or `skip` in the config)"
        )


def check(theory: Estimable, measurements: Chains, basis: Chains) -> Contents:
    """The scores and autocorrelation times; ZeroMeanError if the draws fail."""
    measured, lengths, attrs = block_of(measurements), lengths_of(measurements), theory.attrs
    require_draws(lengths)
    name = attrs.get("key", "the ensemble")
    if "signature" in measured:
        names = [
            f"chain {chain.attrs.get('chain_number', n)}" for n, chain in enumerate(measurements)
        ]
        require_apart(by_chain(measured["signature"], lengths), names)
    if (series := theory.settling(measured)) is not None:
        _require_settled(by_chain(series, lengths), name)
    scores = identity_scores(theory, measurements, basis)
    if failed := [kind for kind in scores.values() if not kind.passed]:
        if series is not None and (distinct := len(np.unique(series))) < FEW_DISTINCT:
            raise ZeroMeanError(
                f"{name} has only {distinct} distinct draws, too few to confirm the "
                "Schwinger-Dyson identities. Take a longer chain"
            )
        raise WrongActionError(
            f"{name} fails the Schwinger-Dyson identities: the mean of variate "
            f"{np.abs(failed[0].values).argmax()} is {failed[0].worst:.1f}σ from zero, and the "
            f"limit is {failed[0].limit:.1f}σ. {theory.advice}"
        )
    times = watched_times(theory, measured, lengths)
    cautions = [line for chain in measurements for line in warnings_of(chain)]
    cautions += theory.cautions([chain.block() for chain in measurements])
    if (independent := sum(lengths) / (2 * max(times.values()))) < FEW_INDEPENDENT:
        cautions.append(
            f"{name} has only about {independent:.0f} independent draws, so its errors are "
            "rough and the check of the identities can miss a wrong action"
        )
    variables: dict[str, Variable] = {
        "score": ("variate", scores["whole"].values, "mean of each basis variate over its error"),
        **{f"tau_int_{n}": ("", time, f"τ_int of {n}") for n, time in times.items()},
    }
    if pointed := scores.get("pointed"):
        variables["pointed_score"] = ("identity", pointed.values, "the same for pointed identities")
        attrs["pointed_limit"] = pointed.limit
    return warned(Contents(variables, attrs | {"limit": scores["whole"].limit}), *cautions)
