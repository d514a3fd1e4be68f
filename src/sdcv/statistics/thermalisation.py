"""Whether chains have settled by their first draws."""

import math
from collections.abc import Sequence

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.statistics.zero_mean import score_limit

FEWEST_SETTLED = 5
"""With fewer values in the later halves, nothing can be said."""
TAIL_MARGIN = 1.15
"""The series is only nearly normal, and a single first value probes its far tail."""
SETTLING_TIMES = 4
"""A start is forgotten so many τ_int after twice the time that it took to reach the mean."""


def _values_to_drop(values: Array, centre: float, offset: float, time: float) -> int:
    """Of a chain that starts on the side ``offset`` of the ``centre``."""
    crossed = np.flatnonzero((values - centre) * offset <= 0)
    return 2 * int(crossed[0]) + math.ceil(SETTLING_TIMES * time) if len(crossed) else len(values)


def unsettled_draws(chains: Sequence[Array], false_alarm: float) -> list[int]:
    """For each chain (draw,) of a near-normal series, how many draws to drop from its start.

    The means of a chain's first 1, 2, 4, ... values are scored against the later halves of all
    chains. A run of repeats, which rejections leave, counts as one value.
    """
    moves = [np.flatnonzero(np.diff(chain, prepend=np.inf)) for chain in chains]
    distinct = [chain[index] for chain, index in zip(chains, moves, strict=True)]
    later_halves = [values[len(values) // 2 :, None] for values in distinct]
    settled, time = np.concatenate(later_halves), float(integrated_time(later_halves)[0])
    if len(settled) < FEWEST_SETTLED:
        return [0] * len(chains)
    centre, width, independent = settled.mean(), settled.std(), len(settled) / (2 * time)
    freedom = max(3, independent / 2)  # half, since τ_int comes from the same values
    advice = []
    for chain, starts, values in zip(chains, moves, distinct, strict=True):
        counts = 2 ** np.arange(max(1, len(values) // 4).bit_length())
        offsets = np.cumsum(values - centre)[counts - 1] / counts
        errors = width * np.sqrt(np.minimum(1, 2 * time / counts) + 1 / independent)
        limit = TAIL_MARGIN * score_limit(freedom, false_alarm, len(counts) * len(chains))
        dropped = 0
        if (np.abs(offsets) > limit * errors).any():
            dropped = _values_to_drop(values, centre, offsets[np.abs(offsets).argmax()], time)
        advice.append(int(starts[dropped]) if dropped < len(starts) else len(chain))
    return advice
