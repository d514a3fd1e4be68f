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


def as_complex(draws: Any) -> Array:
    """Real or complex numbers as complex128. Masked ones become NaN."""
    if draws.dtype.kind != "c":
        return as_real(draws).astype(complex)
    return np.asarray(np.ma.filled(draws.astype(complex, copy=False), np.nan))


def as_spins(draws: Any, first: int = 0) -> Array:
    """Spins of +1 or -1. What was never written (0, NaN, masked or a fill value) becomes 0."""
    values = as_real(draws)
    written = np.abs(values) < 100
    wrong = written & (values != 0) & (np.abs(values) != 1)
    _refuse(wrong, "has a spin that is not +1 or -1", first)
    rows = values.reshape(len(values), -1)
    bits = (rows == 0).any(axis=1) & (rows == 1).any(axis=1)
    if not (values == -1).any() and bits.mean() > 0.5:
        _refuse(bits, "has spins of 0 and 1; store 2s - 1, which is -1 or +1", first)
    return np.where(written, values, 0)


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


def finite(draws: Array, where: str = "") -> Array:
    """The draws, if they hold no NaN or infinity."""
    _refuse(~np.isfinite(draws), f"has a value{where} that is NaN or infinite", 0)
    return draws
