"""A ladder: the variates for one observable, the most useful first. Each is a *rung*."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from typing import Any

import numpy as np

from sdcv.generator.rates import Variates
from sdcv.lattice.arrays import Array
from sdcv.statistics.subtraction import Fitted

SHORT_LADDER = 8
"""The rungs that the method ``generator8`` takes."""


def _spelt(part: Any) -> str:
    if isinstance(part, Enum):
        return part.name
    if is_dataclass(part):
        inner = ", ".join(_spelt(getattr(part, field.name)) for field in fields(part))
        return f"{type(part).__name__}({inner})"
    return getattr(part, "__name__", None) or str(part)


@dataclass(frozen=True)
class Rung:
    """The recipe of one variate. Each theory derives its own kinds."""

    @property
    def name(self) -> str:
        """Its kind and its settings, like ``Jump(INSTANTON, PION, 0)``."""
        return _spelt(self)


def names_attrs(ladders: Mapping[str, Sequence[Rung]]) -> dict[str, str]:
    """What a file of variates records, so that it keeps its meaning when a ladder gains a rung.

    Args:
        ladders: the rungs for each quantity. They become ``<quantity>_rungs``, a line a rung.
    """
    return {
        f"{quantity}_rungs": "\n".join(rung.name for rung in rungs)
        for quantity, rungs in ladders.items()
    }


def names_in(attrs: Mapping[str, Any]) -> dict[str, Array]:
    """The inverse of ``names_attrs``: each ``<quantity>_rungs`` as an array of names."""
    return {name: np.array(attrs[name].split("\n")) for name in attrs if name.endswith("_rungs")}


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
