"""The pion correlator from all source slices, and the heat bath applied to it, in O(L⁵).

    π(τ) = (1/V) Σ_t [Σ_{x,x'} |G[(t,x),(t+τ,x')]|² - s_t s_{t+τ}],    s_t = Σ_x ε G[(t,x),(t,x)].

Under G → G - G Y G it changes linearly through the mean of Y, and quadratically through
P_t[i,k] = Σ_x G[(t,x),i] conj G[(t,x),k] on each link's two ends. Y and P have four real parts
each.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from sdcv.lattice.arrays import Array, vecdot
from sdcv.lattice.correlations import by_separation
from sdcv.lattice.two_dimensional.geometry import at_link_ends, onto_sites, parity
from sdcv.theories.thirring.generator import HeatBath, Valence
from sdcv.theories.thirring.propagator import Propagator

HELD_NUMBERS = 2**17


def _columns(propagator: Propagator, slices: Array) -> Iterator[tuple[Array, Array]]:
    """Source slices and their columns of G, so many at a time as stay in the cache."""
    count = max(1, HELD_NUMBERS // (propagator.draws * propagator.nt * propagator.nx**2))
    for start in range(0, len(slices), count):
        yield slices[start : start + count], propagator.columns(slices[start : start + count])


def _dot(one: Array, other: Array) -> Array:
    """Re Σ conj(one) other over the last axis."""
    return vecdot(one.view(float), other.view(float))


def _loops(propagator: Propagator) -> Array:
    return (parity(propagator.nt, propagator.nx) * propagator.local[0]).sum(axis=2)


def _whole(propagator: Propagator, connected: Array, sources: int) -> Array:
    loops = _loops(propagator)
    disconnected = by_separation(loops[:, :, None] * loops[:, None]) / propagator.nt
    return (by_separation(connected) / sources - disconnected) / propagator.nx


def pion_correlator(propagator: Propagator, sources: int | None = None) -> Array:
    """π(τ) as (draw, nt). With fewer ``sources`` for the connected part, its mean is the same."""
    nt = propagator.nt
    count = min(nt, sources or nt)
    connected = np.zeros((propagator.draws, nt, nt))
    for slices, columns in _columns(propagator, np.arange(count) * nt // count):
        connected[:, :, slices] = _dot(columns, columns).sum(axis=2)
    return _whole(propagator, connected, count)


@cache
def _couplings() -> tuple[Array, Array]:
    """How parts of Y and of P make Δs_t at ε_a = 1, and the terms of π that are quadratic in Y."""
    y = np.array([[[1, 0], [0, 0]], [[0, 0], [0, 1]], [[0, -1], [1, 0]], [[0, 1j], [1j, 0]]])
    p = np.array([[[1, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 1], [1, 0]], [[0, 1j], [-1j, 0]]])
    sign = np.array([1, -1])
    loop = -np.einsum("aij,j,pij->ap", y, sign, p).real
    connected = np.einsum("aij,bkl,pik,j,l,qjl->abpq", y, y.conj(), p, sign, sign, p.conj()).real
    return loop, (connected - np.einsum("ap,bq->abpq", loop, loop)).reshape(16, 16)


def _parts(change: tuple[Array, Array, Array]) -> Array:
    return np.stack([change[0], change[1], change[2].real, change[2].imag], axis=-1)


def pion_with_variate(valence: Valence, bath: HeatBath) -> tuple[Array, Array]:
    """π(τ) of the valence, and Σ_links (E[π | the other links] - π)."""
    propagator = valence.propagator
    draws, nt, nx = propagator.draws, propagator.nt, propagator.nx
    mean = valence.change(bath.response(valence))
    on_site, hop = onto_sites(*mean[:2])[..., None, None], mean[2][..., None, None]
    connected, linear = np.empty((2, draws, nt, nt))
    ends = np.empty((draws, 2, nt, nx, 4, nt))  # the parts of P_t on each link
    for slices, columns in _columns(propagator, np.arange(nt)):
        pushed = on_site * columns
        for mu, axis in ((0, 2), (1, 1)):
            far = np.roll(columns, -1, axis)
            overlap = -vecdot(columns, far)
            ends[:, mu, :, :, 2][..., slices] = overlap.real
            ends[:, mu, :, :, 3][..., slices] = overlap.imag
            far *= hop[:, mu].conj()
            pushed -= far
            pushed += np.roll(hop[:, mu] * columns, 1, axis)
        norms = _dot(columns, columns)
        ends[..., 0, slices] = norms[:, None]
        ends[..., 1, slices] = np.moveaxis(at_link_ends(np.moveaxis(norms, -1, 0)), 0, -1)
        moved = propagator.apply(pushed.reshape(draws, nt, nx, -1)).reshape(columns.shape)
        connected[:, :, slices] = norms.sum(axis=2)
        linear[:, :, slices] = -2 * _dot(columns, moved).sum(axis=2)

    second = bath.second_response(valence)
    to_parts = np.stack(
        [_parts(valence.change(unit)) for unit in np.eye(second.shape[-1])], axis=-1
    )
    to_parts = to_parts.reshape(len(second), 4, -1)
    loop, quadratic = _couplings()
    weights = (to_parts @ second @ to_parts.swapaxes(1, 2)).reshape(-1, 16) @ quadratic
    flat = ends.reshape(draws, -1, nt)
    weighted = (weights.reshape(-1, 4, 4) @ ends.reshape(-1, 4, nt)).reshape(flat.shape)
    shifts = (parity(nt, nx)[..., None] * (_parts(mean) @ loop)).reshape(draws, 1, -1) @ flat
    mixed = _loops(propagator)[:, :, None] * shifts
    pairs = linear + flat.swapaxes(1, 2) @ weighted - mixed - mixed.swapaxes(1, 2)
    return _whole(propagator, connected, nt), by_separation(pairs) / (nt * nx)
