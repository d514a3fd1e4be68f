"""Whether the chains of an ensemble agree with one another."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time

FALSE_ALARM = 1e-4


def odd_chain(chains: Sequence[Array]) -> int | None:
    """The chain (draw, column) that strays most, if the means differ by more than chance.

    This is an analysis of variance on batch means, with a Bonferroni limit over the columns.
    Batches that are not long beside τ_int scatter too little within a chain, which is allowed for.
    """
    if len(chains) < 2:
        return None
    time = float(np.max(integrated_time([chain - chain.mean(axis=0) for chain in chains])))
    sizes = np.array([len(chain) for chain in chains])
    counts = np.clip(sizes // math.ceil(6 * time), 2, 30)
    means = np.array([chain.mean(axis=0) for chain in chains])
    within = sum(
        len(batch) * (batch.mean(axis=0) - mean) ** 2
        for chain, mean, count in zip(chains, means, counts, strict=True)
        for batch in np.array_split(chain, count)
    )
    strays = sizes[:, None] * (means - sizes @ means / sizes.sum()) ** 2
    freedom = len(chains) - 1, int(np.sum(counts - 1))
    noise = within / freedom[1] * (1 + 8 * time / np.mean(sizes / counts))
    ratio = strays.sum(axis=0) / freedom[0] / (noise + (1e-12 * np.abs(means).max()) ** 2 + 1e-100)
    if special.fdtrc(*freedom, ratio.max()) * len(ratio) > FALSE_ALARM:
        return None
    return int(strays[:, ratio.argmax()].argmax())
