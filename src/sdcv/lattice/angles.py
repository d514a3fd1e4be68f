"""Checks on the numbers that a user hands in as draws."""

from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

PHASE_TOLERANCE = 1e-3


def _refuse(bad: Array, complaint: str, first: int) -> None:
    draws = np.flatnonzero(bad.reshape(len(bad), -1).any(axis=1))
    if len(draws):
        raise InputError(f"draw {first + draws[0]} {complaint}")


def as_real(draws: Any) -> Array:
    """Real numbers as float64. Masked ones become NaN."""
    if draws.dtype.kind not in "fiu":
        raise InputError(f"the values must be real numbers, not {draws.dtype}")
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(np.ma.filled(draws.astype(float, copy=False), np.nan))


def as_angles(draws: Any, first: int = 0) -> Array:
    """Link angles from angles in any range, or from complex phases exp(iA).

    A phase that was never written becomes NaN. ``first`` numbers the first draw, for messages.
    """
    if draws.dtype.kind != "c":
        return as_real(draws)
    modulus = as_real(np.abs(draws))
    written = (modulus > 0) & (modulus < 1e30)
    flat = np.ma.getdata(draws).reshape(len(draws), -1)
    filled = (flat == flat[:, :1]).all(axis=1).reshape(-1, *[1] * (draws.ndim - 1))
    off = abs(modulus - 1) > PHASE_TOLERANCE
    _refuse(written & off & ~filled, "has a complex link whose modulus is not 1", first)
    return np.where(written & ~off, np.angle(np.ma.getdata(draws).astype(complex)), np.nan)


def finite(draws: Array) -> Array:
    """The draws, if they hold no NaN or infinity."""
    _refuse(~np.isfinite(draws), "has a value that is NaN or infinite", 0)
    return draws
