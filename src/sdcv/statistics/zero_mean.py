"""Tests that draws come from the stated distribution, valid for thousands of variates at once.

A *score* is a deviation in units of its error. Its limit follows from Student's t and a
Bonferroni share of the false-alarm rate.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array

MIN_BATCHES, MAX_BATCHES = 5, 100
"""Fewer give no error to speak of, and more gain nothing in the limit."""
BATCH_TIMES = 4
"""A batch is at least about so many τ_int long."""
NEIGHBOUR_SHARE = 0.2
"""Neighbouring batches of the shortest length are correlated, which hides so much of the error."""
MISSING_REACH = 1.5
"""How far out the missing draw of a skewed variate lies, over the farthest that was seen. With 1.5,
lognormal variates of width 1.5 keep to the stated false-alarm rate from 100 draws on."""
ROUNDING = 1e-12
"""A mean below this share of the largest variate is rounding, and no deviation."""


@dataclass(frozen=True)
class Scores:
    """Signed scores, and the size that honest draws stay below."""

    values: Array
    limit: float
    freedom: int
    """The degrees of freedom of their errors."""

    def level(self, sigmas: float, count: float = 1) -> float:
        """The score that is as rare in ``count`` tries as a normal deviation of ``sigmas``."""
        return score_limit(self.freedom, math.erfc(sigmas / math.sqrt(2)), count)

    @property
    def worst(self) -> float:
        """The largest size of a score."""
        return float(np.abs(self.values).max())

    @property
    def passed(self) -> bool:
        """Whether all are within the limit; NaN is not."""
        return self.worst <= self.limit


def score_limit(freedom: float, false_alarm: float, count: float) -> float:
    """The size that any of ``count`` honest scores exceeds with the chance ``false_alarm``."""
    return float(-special.stdtrit(freedom, false_alarm / (2 * count)))


@dataclass(frozen=True)
class _Moments:
    """Of each variate: its sum in each batch, its second and third moments, and its extremes."""

    batch_sums: Array
    second: Array
    third: Array
    lowest: Array
    highest: Array


def _moments(blocks: Iterable[Array], batch_of_draw: Array) -> _Moments:
    """In one pass, so that the draws need not be in memory together."""
    done, draws = 0, len(batch_of_draw)
    for block in blocks:
        values = block.reshape(len(block), -1)
        if not done:
            sums = np.zeros((batch_of_draw[-1] + 1, values.shape[1]))
            squares, cubes = np.zeros((2, values.shape[1]))
            lowest = highest = values[0]
        batches, starts = np.unique(batch_of_draw[done : done + len(values)], return_index=True)
        sums[batches] += np.add.reduceat(values, starts, axis=0)
        square = values * values
        squares += square.sum(axis=0)
        cubes += (square * values).sum(axis=0)
        lowest = np.minimum(lowest, values.min(axis=0))
        highest = np.maximum(highest, values.max(axis=0))
        done += len(values)
    return _Moments(sums, squares / draws, cubes / draws, lowest, highest)


def _without_skew(t: Array, skew_of_mean: Array) -> Array:
    """Hall's cubic transform (J. R. Stat. Soc. B 54, 221), wherever it brings t nearer to zero."""
    transformed = t + skew_of_mean * t**2 / 3 + skew_of_mean**2 * t**3 / 27
    return np.where(np.abs(transformed) < np.abs(t), transformed, t)


def mean_scores(
    blocks: Iterable[Array],
    draws: int,
    time: float,
    false_alarm: float,
    unseen_variance: Array | float = 0.0,
) -> Scores:
    """Score the mean of each variate against zero.

    Errors come from the means of batches of draws. A sample of a skewed variate often lacks the
    far draws that balance its mean, and then has too small an error as well. So where a tail points
    against the mean, the score is taken on the sample with one more draw far out in that tail.

    Args:
        blocks: the variates, as consecutive blocks (draw, ...).
        draws: how many draws the blocks hold in all.
        time: τ_int of the slowest variate.
        false_alarm: the chance that some honest variate exceeds the limit.
        unseen_variance: for each variate, the variance of one draw that is known to come from
            events too rare for the sample to show.
    """
    shortest_batch = math.ceil(BATCH_TIMES * (time - 0.4))  # one draw, if they are independent
    batches = min(MAX_BATCHES, max(MIN_BATCHES, draws // shortest_batch))
    batch_of_draw = np.arange(draws) * batches // draws
    moments, independent = _moments(blocks, batch_of_draw), draws / (2 * time)

    mean = moments.batch_sums.sum(axis=0) / draws
    batch_means = moments.batch_sums / np.bincount(batch_of_draw)[:, None]
    widening = 1 + NEIGHBOUR_SHARE * shortest_batch * batches / draws
    rounding = ROUNDING * math.sqrt(moments.second.max()) + 1e-100
    error = widening * batch_means.std(axis=0, ddof=1) / math.sqrt(batches) + rounding
    variance = np.maximum(moments.second - mean**2, 1e-8 * moments.second) + rounding**2
    third = moments.third - 3 * mean * moments.second + 2 * mean**3

    skew_against_mean = np.clip(-np.sign(mean) * third / variance**1.5, 0, 1)
    farthest = np.where(mean > 0, moments.lowest, moments.highest) - mean
    missing = MISSING_REACH * skew_against_mean * farthest
    mean = np.sign(mean) * np.maximum(0, np.abs(mean) - np.abs(missing) / independent)
    added_variance = missing**2 / independent + unseen_variance
    error = np.sqrt(error**2 + added_variance / independent)
    skew = (third + missing**3 / independent) / (variance + added_variance) ** 1.5

    scores = _without_skew(mean / error, skew / math.sqrt(independent))
    return Scores(scores, score_limit(batches - 1, false_alarm, len(scores)), batches - 1)
