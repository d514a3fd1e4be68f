"""Tests that draws come from the stated distribution, valid for thousands of variates at once.

A *score* is a deviation in units of its error. Its limit follows from Student's t and a
Bonferroni share of the false-alarm rate.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time

MAX_BATCHES = 100
MIN_BATCHES = 5


@dataclass(frozen=True)
class Scores:
    """Signed scores, and the size that honest draws stay below."""

    values: Array
    limit: float

    @property
    def worst(self) -> float:
        """The largest size of a score."""
        return float(np.abs(self.values).max())

    @property
    def passed(self) -> bool:
        """Whether all are within the limit; NaN is not."""
        return self.worst <= self.limit


def _limit(freedom: float, false_alarm: float, count: int) -> float:
    return float(-special.stdtrit(freedom, false_alarm / (2 * count)))


def mean_scores(blocks: Iterable[Array], draws: int, time: float, false_alarm: float) -> Scores:
    """Score the mean of each variate against zero, in one pass over blocks of draws.

    Errors come from the means of batches at least about 4 τ_int long, widened for the
    correlation between batches. A skewed variate makes |t| large too often on one side; there
    the score is cut to Hall's cubic transform of t, which removes that to leading order.
    """
    shortest = math.ceil(4 * (time - 0.4))
    count = min(MAX_BATCHES, max(MIN_BATCHES, draws // shortest))
    batch = np.arange(draws) * count // draws
    sums = powers = np.zeros(0)
    done = 0
    for block in blocks:
        values = block.reshape(len(block), -1)
        if not done:
            sums, powers = np.zeros((count, values.shape[1])), np.zeros((2, values.shape[1]))
        labels, starts = np.unique(batch[done : done + len(values)], return_index=True)
        sums[labels] += np.add.reduceat(values, starts, axis=0)
        square = values * values
        powers += [square.sum(axis=0), (square * values).sum(axis=0)]
        done += len(values)

    mean, (second, third) = sums.sum(axis=0) / draws, powers / draws
    floor = 1e-12 * math.sqrt(second.max()) + 1e-100  # rounding is not a deviation
    spread = (sums / np.bincount(batch)[:, None]).std(axis=0, ddof=1) / math.sqrt(count)
    t = mean / (spread * (1 + 0.2 * shortest * count / draws) + floor)
    variance = np.maximum(second - mean**2, 1e-8 * second) + floor**2
    skew = (third - 3 * mean * second + 2 * mean**3) / variance**1.5 / math.sqrt(draws / (2 * time))
    transformed = t + skew * t**2 / 3 + skew**2 * t**3 / 27
    scores = np.where(np.abs(transformed) < np.abs(t), transformed, t)
    return Scores(scores, _limit(count - 1, false_alarm, len(scores)))


def unsettled_draws(chains: Sequence[Array], false_alarm: float) -> list[int]:
    """For each chain of a near-normal series, how many draws to drop; 0 if its start is typical.

    The means of a chain's first 1, 2, 4, ... values are scored against the later halves. A
    run of repeats, which rejections leave, counts as one value.
    """
    moves = [np.flatnonzero(np.diff(chain, prepend=np.inf)) for chain in chains]
    distinct = [chain[index] for chain, index in zip(chains, moves, strict=True)]
    later = [values[len(values) // 2 :, None] for values in distinct]
    time, settled = float(integrated_time(later)[0]), np.concatenate(later)
    centre, width, independent = settled.mean(), settled.std(), len(settled) / (2 * time)
    advice = [0] * len(chains)
    if len(settled) < MIN_BATCHES:
        return advice
    for number, values in enumerate(distinct):
        counts = 2 ** np.arange(max(1, len(values) // 4).bit_length())
        shift = np.cumsum(values - centre)[counts - 1] / counts
        error = width * np.sqrt(np.minimum(1, 2 * time / counts) + 1 / independent)
        limit = _limit(max(3, independent / 2), false_alarm, len(counts) * len(chains))
        if (np.abs(shift) > 1.15 * limit * error).any():
            crossed = np.flatnonzero((values - centre) * shift[np.abs(shift).argmax()] <= 0)
            drop = 2 * crossed[0] + math.ceil(4 * time) if len(crossed) else len(values)
            advice[number] = int(
                np.append(moves[number], len(chains[number]))[min(drop, len(values))]
            )
    return advice
