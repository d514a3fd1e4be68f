"""Whether the chains of an ensemble agree with one another."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time

FALSE_ALARM = 1e-4
"""The chance that honest chains are said to disagree, for all columns together."""
BATCH_TIMES = 6
"""A batch is so many τ_int long, so that neighbouring batches are nearly independent."""
FEWEST_BATCHES, MOST_BATCHES = 2, 30
"""In a chain. Two give a variance. Beyond 30, longer batches help more than further ones."""
SHORT_BATCH_MARGIN = 8
"""Batches of b draws miss a share of the variance that goes as τ_int/b. So many times that share is
added back, which errs towards no alarm, since short chains also underestimate τ_int."""
ROUNDING = 1e-12
"""Means that differ by less than this share of their size agree."""


def odd_chain(chains: Sequence[Array]) -> int | None:
    """The number of the chain that strays most, if the means differ by more than chance.

    This is an analysis of variance on batch means, with a Bonferroni limit over the columns.
    Batches that are not long beside τ_int scatter too little within a chain, which is allowed for.

    Args:
        chains: each as (draw, column), with the same columns.
    """
    if len(chains) < 2:
        return None
    time = float(np.max(integrated_time([chain - chain.mean(axis=0) for chain in chains])))
    sizes = np.array([len(chain) for chain in chains])
    counts = np.clip(sizes // math.ceil(BATCH_TIMES * time), FEWEST_BATCHES, MOST_BATCHES)
    means = np.array([chain.mean(axis=0) for chain in chains])
    within = sum(
        len(batch) * (batch.mean(axis=0) - mean) ** 2
        for chain, mean, count in zip(chains, means, counts, strict=True)
        for batch in np.array_split(chain, count)
    )
    strays = sizes[:, None] * (means - sizes @ means / sizes.sum()) ** 2
    freedom = len(chains) - 1, int(np.sum(counts - 1))
    noise = within / freedom[1] * (1 + SHORT_BATCH_MARGIN * time / np.mean(sizes / counts))
    rounding = (ROUNDING * np.abs(means).max()) ** 2 + 1e-100  # never 0, for a constant
    ratio = strays.sum(axis=0) / freedom[0] / (noise + rounding)
    if special.fdtrc(*freedom, ratio.max()) * len(ratio) > FALSE_ALARM:
        return None
    return int(strays[:, ratio.argmax()].argmax())
