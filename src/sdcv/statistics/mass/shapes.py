"""How a correlator behaves in time, and what is known of its states."""

import math
from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array

SHAPES = ("boson", "fermion", "odd", "open")
THERMAL_SHIFT = 0.75
"""Particles that wind around the lattice shift E by a multiple of E exp(-E·nt), which is 0.3 in
exact results at weak coupling. A shift does not average out, so 2.5 times that joins the error."""


@dataclass(frozen=True)
class MassShape:
    """What a mass fit knows before it sees the draws."""

    name: str
    """``boson``: C(nt - τ) = C(τ). ``fermion``: C(nt - τ) = -(-1)^τ C(τ), as for staggered ones.
    ``odd``: C(nt - τ) = -C(τ). ``open``: no state has a backward twin."""
    thermal_shift: float = THERMAL_SHIFT
    """See THERMAL_SHIFT."""
    pair_energy: float = math.inf
    """The energy of a state that is known to lie above a boson."""
    constant: bool | None = None
    """Whether a constant lies under the correlator. None leaves that to the data."""
    latest_start: int | None = None
    """The latest τ at which a window may start, for a signal that lasts only a few τ. Later windows
    then hold mostly noise, so excited states must be fitted and not waited out."""
    is_isolated: bool = False
    """Whether it is known that no state lies close above the ground state."""
    gap_unit: float = 1.0
    """The priors on the gaps are multiplied by this. It falls with the lattice's spacing."""

    @property
    def is_fermion(self) -> bool:
        """Whether even and odd τ have amplitudes of their own."""
        return self.name == "fermion"

    @property
    def is_open(self) -> bool:
        """Whether it has no symmetry about nt/2."""
        return self.name == "open"

    @property
    def can_have_constant(self) -> bool:
        """Whether its symmetry allows one."""
        return self.name in ("boson", "open")

    def mirror_signs(self, tau: Array) -> Array:
        """The sign of each state's backward twin: C(nt - τ)/C(τ), or 0 if there is none."""
        if self.is_fermion:
            return np.where(tau % 2 == 0, -1, 1)
        return np.full(np.shape(tau), {"boson": 1, "odd": -1, "open": 0}[self.name])


def folded(draws: Array, nt: int, shape: MassShape) -> Array:
    """Draws (..., τ) averaged with their mirror image, for τ from 0 to nt/2.

    Those that are open, or shorter than nt, stay as they are. A NaN gives way to its mirror image.
    """
    if shape.is_open or draws.shape[-1] < nt:
        return draws
    tau = np.arange(nt // 2 + 1)
    here = draws[..., tau]
    mirrored = np.where(tau > 0, shape.mirror_signs(tau), 1) * draws[..., -tau]
    here = np.where(np.isnan(here), mirrored, here)
    mirrored = np.where(np.isnan(mirrored), here, mirrored)
    return (here + mirrored) / 2


@dataclass(frozen=True)
class Window:
    """The first and the last τ to fit, as far as the user has fixed them."""

    first: int | None = None
    last: int | None = None
