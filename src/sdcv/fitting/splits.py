"""Which draws fit the coefficients, and which draws receive them.

Draws are numbered through the chains, one after another. Next to the receiving draws, a gap
of a few autocorrelation times is left out of the fit, so that no fitting draw is a near copy
of a receiving one. The gap is measured on fitting draws alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.arrays import Array
from sdcv.autocorrelation import integrated_time
from sdcv.errors import InputError

DEFAULT_FRACTION = 0.5
DEFAULT_FOLDS = 5
MIN_SIDE = 5
GAP_FACTOR = 5


@dataclass(frozen=True)
class Split:
    """Disjoint draws to fit on and to apply to, and the independent draws that the fit has."""

    train: Array
    test: Array
    independent: float


def _split(observable: Array, lengths: Sequence[int], receiving: Array) -> Split:
    chain = np.repeat(np.arange(len(lengths)), lengths)
    test, train = np.flatnonzero(receiving), np.flatnonzero(~receiving)
    time = 0.5
    if min(len(train), len(test)) >= 2:
        breaks = np.flatnonzero((np.diff(train) > 1) | (np.diff(chain[train]) > 0)) + 1
        time = float(np.median(integrated_time(np.split(observable[train], breaks))))
        gap = int(GAP_FACTOR * (time - 0.5))
        after = np.searchsorted(test, train)
        for nearest in (test[np.minimum(after, len(test) - 1)], test[np.maximum(after - 1, 0)]):
            receiving = receiving.copy()
            receiving[train] |= (np.abs(nearest - train) <= gap) & (chain[nearest] == chain[train])
        train = np.flatnonzero(~receiving)
    if len(train) < 2 or len(test) < 2:
        raise InputError(
            f"too few independent draws to fit: of {sum(lengths)} draws with τ_int = {time:.1f}, "
            f"{len(train)} are left to fit and {len(test)} to estimate"
        )
    return Split(train, test, len(train) / (2 * time))


def fitting_counts(lengths: Sequence[int], fraction: float) -> list[int]:
    """How many draws of each chain a holdout fits on."""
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
    """The first ``fraction`` of each chain fits, and the rest estimates."""
    pairs = zip(lengths, fitting_counts(lengths, fraction), strict=True)
    return [_split(observable, lengths, np.concatenate([np.arange(n) >= k for n, k in pairs]))]


def folds(observable: Array, lengths: Sequence[int], count: int) -> list[Split]:
    """Cross-fitting: each of ``count`` contiguous folds receives a fit to all the others."""
    fold = np.arange(len(observable)) * count // len(observable)
    return [_split(observable, lengths, fold == k) for k in range(count)]
