"""Whether a few draws carry most of a variance. Its error bar is then uncertain too."""

import numpy as np

from sdcv.lattice.arrays import Array

DRAWS_PER_FEW, MOST_FEW = 50, 5
"""A *few* is one draw in 50, from one to five. Of 50 normal draws, the farthest has 12 % of the
variance."""


def few_of(draws: int) -> int:
    """How many of so many draws count as a few."""
    return min(MOST_FEW, max(1, draws // DRAWS_PER_FEW))


def share_of_the_few(values: Array) -> Array:
    """The farthest few draws' share of the variance, for each column of (draw, column)."""
    squares = np.sort((values - values.mean(axis=0)) ** 2, axis=0)
    total = squares.sum(axis=0)
    varies = total > len(values) * (1e-13 * np.abs(values).max()) ** 2  # by more than rounding
    return squares[-few_of(len(values)) :].sum(axis=0) / np.where(varies, total, np.inf)
