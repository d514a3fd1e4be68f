"""How a correlator behaves on a periodic lattice, and what is known of its states."""

import math
from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array

SHAPES = ("fermion", "boson")
THERMAL_SHIFT = 0.75
"""Particles that wind around the lattice shift E by a multiple of E exp(-E·nt), which is 0.3 in
exact results at weak coupling. A shift does not average out, so 2.5 times that joins the error."""


@dataclass(frozen=True)
class MassShape:
    """What a mass fit knows before it sees the draws."""

    name: str
    """``boson``: C(nt - τ) = C(τ). ``fermion``: C(nt - τ) = -(-1)^τ C(τ), as for staggered ones."""
    thermal_shift: float = THERMAL_SHIFT
    """See THERMAL_SHIFT."""
    pair_energy: float = math.inf
    """The energy of a state that is known to lie above a boson."""

    @property
    def is_fermion(self) -> bool:
        """Whether even and odd τ have amplitudes of their own."""
        return self.name == "fermion"


def folded(draws: Array, nt: int, shape: MassShape) -> Array:
    """Draws (..., τ) averaged with their mirror image, for τ from 0 to nt/2, unless they are."""
    if draws.shape[-1] < nt:
        return draws
    tau = np.arange(nt // 2 + 1)
    sign = np.where(shape.is_fermion & (tau % 2 == 0) & (tau > 0), -1, 1)
    return (draws[..., tau] + sign * draws[..., -tau]) / 2
