"""The Langevin generator variate of a real scalar field."""

from sdcv.lattice.arrays import Array
from sdcv.theories.scalar.action import slice_correlation


def langevin_variates(fields: Array, gradient: Array) -> Array:
    """∇²u - ∇S·∇u for u = C(τ), which is 2δ_τ0 - (1/V) Σ_t Σ_x ∂S(t,x) [Φ(t+τ) + Φ(t-τ)]."""
    variates = -2 * slice_correlation(gradient, fields)
    variates[:, 0] += 2
    return variates
