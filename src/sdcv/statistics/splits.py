"""Which draws fit the coefficients, and which draws receive them.

Draws are numbered through the chains, one after another. Next to the receiving draws, a gap
of a few autocorrelation times is left out of the fit, so that no fitting draw is a near copy
of a receiving one. The gap is measured on fitting draws alone. Repeats of a receiving draw,
which rejections leave, are left out however far they reach.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time

DEFAULT_FRACTION = 0.5
DEFAULT_FOLDS = 5
MIN_SIDE = 5
MIN_INDEPENDENT = 3
GAP_FACTOR = 5


@dataclass(frozen=True)
class Split:
    """Disjoint draws to fit on and to apply to, and the independent draws that the fit has."""

    train: Array
    test: Array
    independent: float


def _runs(draws: Array) -> Array:
    """For each draw, the number of its run of equal draws."""
    return np.cumsum(np.diff(draws, axis=0, prepend=np.nan).any(axis=1))


def _distinct(draws: Array) -> float:
    """(Σw)²/Σw² over runs of w equal draws. A short chain's τ_int misses its long repeats."""
    return len(draws) ** 2 / max(1, int(np.sum(np.bincount(_runs(draws)) ** 2)))


def _split(observable: Array, lengths: Sequence[int], receiving: Array) -> Split:
    chain = np.repeat(np.arange(len(lengths)), lengths)
    test, train = np.flatnonzero(receiving), np.flatnonzero(~receiving)
    time = 0.5
    if min(len(train), len(test)) >= 2:
        breaks = np.flatnonzero((np.diff(train) > 1) | (np.diff(chain[train]) > 0)) + 1
        time = float(np.median(integrated_time(np.split(observable[train], breaks))))
        gap, run = int(GAP_FACTOR * (time - 0.5)), _runs(observable)
        after, dropped = np.searchsorted(test, train), np.zeros(len(train), bool)
        for nearest in (test[np.minimum(after, len(test) - 1)], test[np.maximum(after - 1, 0)]):
            repeated = (run[nearest] == run[train]) & (run[-1] > 1)  # a constant is no repeat
            close = repeated | (np.abs(nearest - train) <= gap)
            dropped |= close & (chain[nearest] == chain[train])
        train = train[~dropped]
    return Split(train, test, min(len(train) / (2 * time), _distinct(observable[train])))


def fitting_counts(lengths: Sequence[int], fraction: float) -> list[int]:
    """How many draws of each chain a holdout fits on. InputError if either side has too few.

    Args:
        lengths: the number of draws in each chain.
        fraction: the share of each chain that fits.
    """
    if not 0 < fraction < 1:
        raise InputError(f"train_fraction must lie between 0 and 1, not {fraction}")
    counts = [int(fraction * length + 1e-9) for length in lengths]
    left = min(length - count for length, count in zip(lengths, counts, strict=True))
    if min(left, sum(counts)) < MIN_SIDE:
        raise InputError(
            f"too few draws: train_fraction = {fraction:g} leaves {sum(counts)} to fit and {left} "
            f"of a chain to estimate, where each needs {MIN_SIDE}"
        )
    return counts


def holdout(observable: Array, lengths: Sequence[int], fraction: float) -> list[Split]:
    """One split, in which the start of each chain fits and the rest estimates.

    Args:
        observable: (draw, τ), one chain after another. It tells how far draws are independent.
        lengths: the number of draws in each chain.
        fraction: the share of each chain that fits.
    """
    pairs = zip(lengths, fitting_counts(lengths, fraction), strict=True)
    split = _split(observable, lengths, np.concatenate([np.arange(n) >= k for n, k in pairs]))
    stuck = _runs(observable[split.test])[-1] <= len(lengths) and _runs(observable)[-1] > 1
    if len(split.train) < 2 or stuck:
        raise InputError(
            f"too few independent draws among these {sum(lengths)} to fit on some and estimate on "
            "the rest. Take more draws, or the method generator"
        )
    return [split]


def folds(observable: Array, lengths: Sequence[int], count: int) -> list[Split]:
    """Splits for cross-fitting: each contiguous fold receives a fit to all the others.

    Where those hold too few independent draws for one coefficient, the fold gets none to fit.

    Args:
        observable: (draw, τ), one chain after another. It tells how far draws are independent.
        lengths: the number of draws in each chain.
        count: the number of folds.
    """
    fold = np.arange(len(observable)) * count // len(observable)
    splits = (_split(observable, lengths, fold == k) for k in range(count))
    return [
        s if s.independent >= MIN_INDEPENDENT else Split(s.train[:0], s.test, 0) for s in splits
    ]
