"""Values that a symmetry fixes, so that their draws differ only by rounding."""

import numpy as np

from sdcv.lattice.arrays import Array

RELATIVE_ROUNDING, ABSOLUTE_ROUNDING = 1e-11, 1e-14
"""What a solver may leave in a fixed value: beside an observable's largest, and in a zero."""


def is_exact(draws: Array, axis: int | tuple[int, ...] = 0) -> Array:
    """For each component of one observable, whether it is the same on every draw.

    Args:
        draws: its values, in which NaN stands for none.
        axis: the axis, or the axes, of the draws.
    """
    rounding = RELATIVE_ROUNDING * np.nanmax(np.abs(draws))
    is_zero = np.nanmax(np.abs(draws)) < ABSOLUTE_ROUNDING
    return (np.nanmax(draws, axis) - np.nanmin(draws, axis) <= rounding) | is_zero
