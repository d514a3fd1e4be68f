"""Effective masses."""

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.statistics.errors import mean_of, value_and_error
from sdcv.statistics.mass.shapes import MassShape, folded

_ENERGIES = np.geomspace(1e-3, 8, 4000)


def effective_masses(draws: Array, nt: int, shape: MassShape) -> Array:
    """For each τ the E at which one state gives C(τ)/C(τ+2), and its error; NaN if there is none.

    ``draws`` is (chain, draw, τ), and may hold NaN.
    """
    draws = folded(draws, nt, shape)
    mean = np.ma.masked_invalid(draws).mean(axis=(0, 1)).filled(np.nan)
    found = np.full((draws.shape[-1] - 2, 2), np.nan)
    for tau in range(len(found)):
        sign = int(shape.mirror_signs(np.array(tau)))
        if not mean[tau] * mean[tau + 2] > 0 or (sign and 2 * tau + 4 > nt - (sign < 0)):
            continue
        near, far = (
            np.log1p(sign * np.exp(-_ENERGIES * max(0, nt - 2 * t))) for t in (tau, tau + 2)
        )
        ratios, ratio = 2 * _ENERGIES + near - far, np.log(mean[tau] / mean[tau + 2])
        if ratios[0] < ratio < ratios[-1]:
            slope = np.interp(ratio, ratios, np.gradient(_ENERGIES, ratios))
            change = draws[..., tau] / mean[tau] - draws[..., tau + 2] / mean[tau + 2]
            found[tau] = (
                np.interp(ratio, ratios, _ENERGIES),
                slope * value_and_error(mean_of(change))[1],
            )
    return found
