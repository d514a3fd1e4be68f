"""The fit of the composite variates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.statistics.ladder_fit import SHRINKAGE, ladder_fit
from sdcv.statistics.splits import DEFAULT_FOLDS, Split, folds
from sdcv.statistics.subtraction import Fitted, subtract

MEAN_SIGMAS = 5
"""A field has a mean if that is so many errors from zero."""
SHIFT_STEP = 1 / 16
"""The shift is rounded to about this share of the field's width, so that folds can share one."""


@dataclass(frozen=True)
class Centring:
    """What it takes to build the variates of a field that may have a mean."""

    means: Array
    widths: Array
    """Over the lattice, on each draw."""
    variates: Callable[[float], Array]
    """From a shift to the ladder of the shifted field, on all draws."""

    def shift_for(self, split: Split) -> float:
        """The field's mean on the fitting draws alone; 0 unless it is clear."""
        if not len(means := self.means[split.train]):
            return 0.0
        error = means.std() * math.sqrt(2 * integrated_time([means[:, None]])[0] / len(means))
        width = float(np.median(self.widths[split.train]))
        if abs(means.mean()) <= MEAN_SIGMAS * error or not width:
            return 0.0
        step = SHIFT_STEP * 2.0 ** round(math.log2(width))
        return step * round(means.mean() / step)


def in_turns(plain: Array, centred: Array) -> Array:
    """One ladder, whose rungs come from each of these two in turn until ``centred`` ends.

    The centred variates are the better ones for a small mean, and the plain ones for a large mean.
    Together they do better than either.
    """
    pairs = np.stack([plain[..., : centred.shape[-1]], centred], axis=-1)
    return pairs.reshape(*plain.shape[:-1], -1)


def _fit(variates: Array, observable: Array, independent: float) -> Array:
    """High powers of φ have heavy tails, so a coefficient gets twice the usual draws.

    With fewer, 85 % of the intervals of 2σ cover the exact mean at 200 draws; with these, 95 %.
    """
    return ladder_fit(variates, observable, independent / 2, SHRINKAGE / 2)


def fit_by_momentum(
    raw: Array, variates: Array, lengths: Sequence[int], nt: int, centring: Centring | None = None
) -> Fitted:
    """Cross-fit the spectrum of C(τ), τ from 0 to nt/2, and transform back.

    A fold's shift comes from its fitting draws, like its coefficients, and counts as a parameter.
    """
    spectrum = nt * np.fft.irfft(raw, nt)[:, : nt // 2 + 1]
    splits = folds(raw, lengths, DEFAULT_FOLDS)
    shifts = [centring.shift_for(split) if centring else 0.0 for split in splits]
    improved, parameters = np.empty_like(spectrum), 0
    for shift in set(shifts):
        sharing = [split for split, own in zip(splits, shifts, strict=True) if own == shift]
        ladder = in_turns(variates, centring.variates(shift)) if centring and shift else variates
        result = subtract(spectrum, ladder, sharing, _fit)
        for split in sharing:
            improved[split.test] = result.improved[split.test]
        coefficients = int(np.count_nonzero(result.coefficients, axis=-1).max())
        parameters = max(parameters, coefficients + bool(shift))
    settings = {"field_shift": float(np.mean(shifts))} if any(shifts) else {}
    return Fitted(np.fft.irfft(improved, nt)[:, : nt // 2 + 1], parameters, settings=settings)
