"""Geometry of the staggered lattice.

A link runs from site a to b = a + mu and carries U = ½ s exp(iA). It adds U to D[b, a] and
-conj(U) to D[a, b]. Sites are numbered t·nx + x, and links as the flattened field.
"""

from functools import cache

import numpy as np

from sdcv.lattice.arrays import Array


@cache
def free_links(nt: int, nx: int) -> Array:
    """½ s on each link: s = (-1)^t in space; in time 1, and -1 across the boundary."""
    links = np.full((2, nt, nx), 0.5)
    links[0, 1::2] *= -1
    links[1, -1] *= -1
    return links


def links_of(field: Array) -> Array:
    """U = ½ s exp(iA), for fields of shape (..., 2, nt, nx)."""
    return free_links(*field.shape[-2:]) * np.exp(1j * field)


@cache
def parity(nt: int, nx: int) -> Array:
    """ε = (-1)^(t+x), with which D† = ε D ε."""
    return 1.0 - 2.0 * (np.add.outer(np.arange(nt), np.arange(nx)) % 2)


def at_link_ends(values: Array) -> Array:
    """Site values (..., nt, nx) at the far end b of each link, as (..., 2, nt, nx)."""
    return np.stack([np.roll(values, -1, axis=-1), np.roll(values, -1, axis=-2)], axis=-3)


@cache
def link_sites(nt: int, nx: int) -> tuple[Array, Array]:
    """The sites a and b at which each link starts and ends, each as (2·nt·nx,).

    A site's number is t·nx + x, and the links come in the order of a flattened field.
    """
    sites = np.arange(nt * nx)
    return np.tile(sites, 2), at_link_ends(sites.reshape(nt, nx)).ravel()


@cache
def folded_position(nt: int, nx: int) -> Array:
    """Each site's place in the order that makes D block-tridiagonal.

    Block k holds the 2·nx sites of slices k and nt-1-k. The hop to the next block moves a
    site by exactly 2·nx places.
    """
    t, x = np.indices((nt, nx))
    side = (t >= nt // 2).astype(int)
    block = np.minimum(t, nt - 1 - t)
    return (2 * nx * block + nx * side + x).ravel()


def flux(fields: Array) -> Array:
    """The plaquette angle θ(t,x) = A[0,t,x] + A[1,t,x+1] - A[0,t+1,x] - A[1,t,x]."""
    space, time = fields[..., 0, :, :], fields[..., 1, :, :]
    return space + np.roll(time, -1, axis=-1) - np.roll(space, -1, axis=-2) - time


def onto_sites(at_start: Array, at_end: Array) -> Array:
    """Add to each site what the links (..., 2, nt, nx) give their ends a and b."""
    arriving = np.roll(at_end[..., 0, :, :], 1, -1) + np.roll(at_end[..., 1, :, :], 1, -2)
    return at_start.sum(axis=-3) + arriving


def flux_transposed(values: Array) -> Array:
    """cᵀ of plaquette values (..., nt, nx), where θ = cA."""
    return np.stack([values - np.roll(values, 1, -2), np.roll(values, 1, -1) - values], axis=-3)


@cache
def laplacian(nt: int, nx: int) -> Array:
    """The spectrum of Δ = c cᵀ, as ``rfft2`` orders it."""
    time, space = (2 - 2 * np.cos(2 * np.pi * np.arange(n) / n) for n in (nt, nx))
    return time[:, None] + space[: nx // 2 + 1]


def filtered(values: Array, spectrum: Array) -> Array:
    """A convolution on the periodic lattice, by FFT.

    Args:
        values: real, as (..., nt, nx).
        spectrum: the kernel's transform, (nt, nx/2 + 1), as ``rfft2`` orders it.
    """
    return np.fft.irfft2(np.fft.rfft2(values) * spectrum, values.shape[-2:])


def potential(values: Array) -> Array:
    """B θ = cᵀ Δ⁻¹ θ: the smoothest field whose flux is θ less its mean."""
    spectrum = laplacian(*values.shape[-2:])
    return flux_transposed(filtered(values, 1 / np.where(spectrum > 0, spectrum, np.inf)))
