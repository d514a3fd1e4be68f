"""Checks on the numbers that a user hands in as draws."""

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

PHASE_TOLERANCE = 1e-3


def _refuse(bad: Array, complaint: str, first: int) -> None:
    draws = np.flatnonzero(bad.reshape(len(bad), -1).any(axis=1))
    if len(draws):
        raise InputError(f"draw {first + draws[0]} {complaint}")


def as_real(draws: Array, first: int = 0) -> Array:
    """Finite real numbers as float64. ``first`` is the number of the first draw, for messages."""
    if draws.dtype.kind not in "fiu":
        raise InputError(f"the values must be real numbers, not {draws.dtype}")
    _refuse(~np.isfinite(draws), "has a value that is NaN or infinite", first)
    return np.asarray(draws, dtype=float)


def as_angles(draws: Array, first: int = 0) -> Array:
    """Link angles from angles in any range, or from complex phases exp(iA)."""
    if draws.dtype.kind != "c":
        return as_real(draws, first)
    modulus = as_real(np.abs(draws), first)
    _refuse(abs(modulus - 1) > PHASE_TOLERANCE, "has a complex link whose modulus is not 1", first)
    return np.angle(draws.astype(complex))
