"""Rates of moves that obey detailed balance: exp(-S) rate(φ → φ') = exp(-S') rate(φ' → φ).

With such rates, f = Σ rate · (u' - u) has mean zero for any function u of the field.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sdcv.deferred import special
from sdcv.lattice.arrays import Array


@dataclass(frozen=True)
class Variates:
    """Quantities (draw, n) whose means are zero.

    ``unseen`` has the same shape. Its mean is the variance from events that are too rare for a
    sample to show, where the theory knows it, and otherwise zero.
    """

    values: Array
    unseen: Array

    @classmethod
    def plain(cls, values: Array) -> Variates:
        """Variates of whose rare events nothing is known."""
        return cls(values, np.zeros(values.shape))

    def with_jump(self, rate: Array, change: Array) -> Variates:
        """These variates, plus the term of one more move at Barker's rate.

        A jump's variate is small on common draws, and large on the rare ones that they jump to. By
        detailed balance, the variance from the rare end is the mean of r (1 - r) Δu² at the common
        end. That is added to ``unseen``.

        Args:
            rate: r, as (draw, 1).
            change: Δu = u' - u, as (draw, n).
        """
        return Variates(self.values + rate * change, self.unseen + rate * (1 - rate) * change**2)


def barker_rates(log_weights: Array) -> Array:
    """1/(1 + exp(S' - S)), for a set of moves that holds the reverse of each.

    Args:
        log_weights: S - S' for each move, in any shape. The rates have the same shape.
    """
    return special.expit(log_weights)


def heat_bath_rates(log_weights: Array, axis: int, factors: Array | float = 1.0) -> Array:
    """exp(-S') over its sum, for a set of values that is the same from each of its members.

    Args:
        log_weights: S - S' for each value that a variable may take, its present one included.
        axis: the axis of those values.
        factors: a part of the weights that is known without its logarithm, like det D'/det D.
    """
    weights = np.exp(log_weights - log_weights.max(axis=axis, keepdims=True)) * factors
    return weights / weights.sum(axis=axis, keepdims=True)
