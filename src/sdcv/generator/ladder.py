"""A ladder: the variates for one observable, the most useful first. Each is a *rung*."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sdcv.generator.rates import Variates
from sdcv.lattice.arrays import Array
from sdcv.statistics.subtraction import Fitted


@dataclass(frozen=True)
class Ladder:
    """The variates for one quantity on all draws."""

    fitted: Array
    """(draw, τ, variate), or (draw, variate) if every τ shares them; the most useful first."""
    fixed: Variates | None = None
    """One variate (draw, τ) whose right coefficient is known. It is added before the fit."""
    fit: Callable[[Array, Array, Sequence[int]], Fitted] | None = None
    """In place of the observable's, for a fit that needs to know more than the variates."""


def shifted(variates: Array, shift: int, antiperiodic: bool = False) -> Array:
    """At each τ, the variate of τ + ``shift``. Such a rung costs nothing more.

    Args:
        variates: (draw, τ, ...), for every τ of the lattice.
        shift: in slices.
        antiperiodic: whether the variate changes sign past the lattice's end, as a fermion's does.
    """
    nt = variates.shape[1]
    wraps, tau = np.divmod(np.arange(nt) + shift, nt)
    moved = variates[:, tau]
    if antiperiodic:
        moved[:, wraps != 0] *= -1
    return moved


def side_by_side(rungs: Sequence[Array], nt: int) -> Array:
    """One ladder (draw, τ, variate), in which a rung that has no τ serves every τ.

    Args:
        rungs: each is one rung (draw, τ or 1), or several (draw, τ or 1, k).
        nt: the ladder's number of τ; 1 for an observable that is a number.
    """
    groups = [np.atleast_3d(rung) for rung in rungs]
    return np.concatenate(
        [np.broadcast_to(group, (len(group), nt, group.shape[2])) for group in groups], axis=2
    )
