"""Real φ⁴ theory on a periodic lattice of any dimension."""

from dataclasses import dataclass

import numpy as np

from sdcv.lattice.arrays import Array


@dataclass(frozen=True)
class Scalar:
    """S = Σ ½(∂φ)² + ½m²φ² + λφ⁴/24. Fields are (draw, *shape), with time first."""

    shape: tuple[int, ...]
    mass2: float
    quartic: float

    def action(self, fields: Array) -> Array:
        """S on each draw."""
        axes = tuple(range(1, fields.ndim))
        kinetic = sum((np.roll(fields, -1, axis) - fields) ** 2 for axis in axes)
        square = fields * fields
        return (0.5 * (kinetic + self.mass2 * square) + self.quartic / 24 * square**2).sum(axes)

    def action_gradient(self, fields: Array) -> Array:
        """∂S/∂φ = (m² - ∇²)φ + λφ³/6."""
        gradient = fields * (self.mass2 + self.quartic / 6 * fields * fields)
        for axis in range(1, fields.ndim):
            gradient += 2 * fields - np.roll(fields, 1, axis) - np.roll(fields, -1, axis)
        return gradient


def slice_correlation(first: Array, second: Array) -> Array:
    """(1/2V) Σ_t Φ₁(t) [Φ₂(t+τ) + Φ₂(t-τ)] for τ from 0 to nt/2, Φ being sums over a slice."""
    draws, nt = first.shape[:2]
    one, two = (np.fft.rfft(f.reshape(draws, nt, -1).sum(axis=2)) for f in (first, second))
    return np.fft.irfft((one.conj() * two).real, nt)[:, : nt // 2 + 1] / first[0].size


def correlator(fields: Array) -> Array:
    """The zero-momentum correlator C(τ) = (1/V) Σ_t Φ(t) Φ(t+τ), Φ being a slice's sum.

    Args:
        fields: (draw, nt, *space). The result is (draw, τ), for τ from 0 to nt/2.
    """
    return slice_correlation(fields, fields)
