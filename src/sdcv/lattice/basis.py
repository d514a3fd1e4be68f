"""The Schwinger-Dyson basis f = ∂g - g ∂S, for a local g on any periodic lattice.

Arrays are (draw, component, *lattice): ``g`` is g(φ), ``slope`` is g'(φ), ``gradient`` is ∂S.
"""

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

MAX_FULL_BASIS_BYTES = 2**31


def invariant_basis(g: Array, slope: Array, gradient: Array) -> Array:
    """F[a, b, r] = δ_ab δ_r0 Σ_y g'_a(y) - Σ_y g_b(y + r) ∂S/∂φ_a(y), as (draw, a, b, *r).

    This is Eq. cv-basis of arXiv:2404.10707: a cross-correlation, done by FFT.
    """
    lattice = g.shape[2:]
    axes = tuple(range(-len(lattice), 0))
    spectrum = (
        np.fft.rfftn(gradient, axes=axes).conj()[:, :, None] * np.fft.rfftn(g, axes=axes)[:, None]
    )
    basis = -np.fft.irfftn(spectrum, lattice, axes=axes)
    flat, same = basis.reshape(*basis.shape[:3], -1), np.arange(g.shape[1])
    flat[:, same, same, 0] += slope.sum(axis=axes)
    return flat.reshape(basis.shape)


def angle_basis(fields: Array, gradient: Array) -> Array:
    """The invariant basis F[a, b, r] with g = sin, for a field of angles.

    Args:
        fields: the angles, (draw, component, *extents).
        gradient: ∂S/∂A, in the same shape.
    """
    return invariant_basis(np.sin(fields), np.cos(fields), gradient)


def full_basis(g: Array, slope: Array, gradient: Array) -> Array:
    """F[a, x, b, y] = δ_ab δ_xy g'_a(x) - g_b(y) ∂S/∂φ_a(x), as (draw, a, *x, b, *y).

    This is Eq. cv-v2 of arXiv:2404.10707, which does not use translation invariance.
    """
    draws, size = len(g), g[0].size
    if 8 * draws * size**2 > MAX_FULL_BASIS_BYTES:
        raise InputError(
            f"the full basis has {size**2} variates a draw, which is past the limit of "
            f"{MAX_FULL_BASIS_BYTES >> 30} GB for {draws} draws; use the invariant basis"
        )
    basis = -gradient.reshape(draws, size, 1) * g.reshape(draws, 1, size)
    basis[:, np.arange(size), np.arange(size)] += slope.reshape(draws, size)
    return basis.reshape(g.shape + g.shape[1:])
