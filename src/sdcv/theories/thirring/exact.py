"""Exact results on narrow lattices, from the transfer matrix that integrating the links leaves.

Each site has two fermion modes, c0 and c1, which are bits 2x and 2x + 1 of a state. With
r = I₁(2/g²)/I₀(2/g²), a step applies 1 + 2m c1†c0 on each site; then 1 + r(h₊ + h₋) + h₊h₋ on each
link; then it exchanges each site's modes, with a factor r if both are empty and -r if both are
full. It conserves the number N of filled modes.
"""

from __future__ import annotations

from functools import cache, reduce
from typing import Any

import numpy as np

from sdcv.deferred import special
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.theories.thirring.parameters import Parameters

WIDEST_CORRELATOR, WIDEST_MASSES = 6, 10


def require_narrow(model: Parameters, widest: int, what: str) -> None:
    """Refuse a lattice whose 4^nx states are too many."""
    if model.nx > widest:
        raise InputError(f"{what} can be had up to nx = {widest}, not at nx = {model.nx}")


def _bit_count(states: Array) -> Array:
    """How many modes each state fills, of at most 24."""
    in_a_byte = np.array([byte.bit_count() for byte in range(256)], np.int8)
    return in_a_byte[states & 255] + in_a_byte[states >> 8 & 255] + in_a_byte[states >> 16]


@cache
def _states(nx: int, filled: int) -> Array:
    every = np.arange(4**nx)
    return every[_bit_count(every) == filled]


def _matrix(values: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    return csr_array((values, (rows, columns)), shape=shape)


def _lowering(nx: int, filled: int, mode: int) -> Any:
    """c[mode], from ``filled`` modes to one fewer."""
    here, there = _states(nx, filled), _states(nx, filled - 1)
    columns = np.flatnonzero(here >> mode & 1)
    signs = (-1.0) ** _bit_count(here[columns] & ((1 << mode) - 1))
    rows = np.searchsorted(there, here[columns] ^ (1 << mode))
    return _matrix(signs, rows, columns, (len(there), len(here)))


class _Sector:
    """The steps among states of one N."""

    def __init__(self, model: Parameters, filled: int) -> None:
        nx, states = model.nx, _states(model.nx, filled)
        self.size, every = len(states), np.arange(len(states))
        r = special.ive(1, model.beta) / special.ive(0, model.beta)
        c = self.lowering = [_lowering(nx, filled, mode) for mode in range(2 * nx)]
        self.masses = [2 * c[2 * x + 1].T @ c[2 * x] for x in range(nx)]
        self._terms: list[list[Any]] = [[model.mass * term for term in self.masses] for _ in (0, 1)]
        for x in range(nx):
            y = (x + 1) % nx
            up, down = c[2 * y + 1].T @ c[2 * x], -c[2 * x + 1].T @ c[2 * y]
            for t in (0, 1):
                self._terms[t].append((-1) ** t * r * (up + down) + up @ down)
        low, high = states & (4**nx // 3), states >> 1 & (4**nx // 3)
        weights = r ** (nx - _bit_count(low ^ high)) * (-1.0) ** _bit_count(low & high)
        rows = np.searchsorted(states, low << 1 | high)
        self._exchange = _matrix(weights, rows, every, (self.size, self.size))

    def step(self, t: int, vectors: Array) -> Array:
        """T_t times vectors."""
        return self._exchange @ reduce(lambda v, term: v + term @ v, self._terms[t], vectors)

    def energies(self, count: int) -> Array:
        """The lowest, -½ ln |eigenvalue of T₁T₀|."""
        from scipy.sparse.linalg import LinearOperator, eigs

        if self.size < 100:
            values = np.linalg.eigvals(self.step(1, self.step(0, np.eye(self.size))))
        else:
            double = LinearOperator(
                (self.size,) * 2, lambda v: self.step(1, self.step(0, v)), dtype=float
            )
            start = np.random.default_rng(0).standard_normal(self.size)
            values = eigs(double, count + 1, v0=start, ncv=30, tol=1e-12, return_eigenvectors=False)
        return np.sort(-0.5 * np.log(np.abs(values) + 1e-300))[:count]

    def wall(self, mode: int, t: int) -> Any:
        """w_k(t) = Σ_x (-1)^(xt) c_k[x]."""
        return sum((-1) ** (x * t) * c for x, c in enumerate(self.lowering[mode::2]))


def exact_masses(model: Parameters) -> dict[str, float]:
    """The vacuum and the pion are lowest at N = nx, and the fermion at N = nx + 1."""
    require_narrow(model, WIDEST_MASSES, "exact masses")
    vacuum, pion = _Sector(model, model.nx).energies(2)
    (fermion,) = _Sector(model, model.nx + 1).energies(1)
    return {"fermion": float(fermion - vacuum), "pion": float(pion - vacuum)}


class _Diagonal:
    """A sector in the eigenbasis of T₁T₀, on even slices, and in its image under T₀, on odd ones.

    There T₀ is the identity and T₁ is diagonal, so every power is known.
    """

    def __init__(self, model: Parameters, filled: int) -> None:
        self.sector = _Sector(model, filled)
        first, second = (self.sector.step(t, np.eye(self.sector.size)) for t in (0, 1))
        self.doubles = self.sector.step(1, first), self.sector.step(0, second)
        self.values, vectors = np.linalg.eig(self.doubles[0])
        self.bases = vectors, first @ vectors
        self.duals = [np.linalg.inv(basis) for basis in self.bases]


def exact_means(model: Parameters) -> tuple[Array, float]:
    """C(τ) = Σ_{t=0,1} Tr[T^(nt-τ) w₁†(t) T^τ w₀(t)] / (Z nx), and the condensate ∂ ln Z/∂m / V."""
    require_narrow(model, WIDEST_CORRELATOR, "the exact correlator")
    nt, nx, tau = model.nt, model.nx, np.arange(model.nt)
    sectors = [_Diagonal(model, filled) for filled in range(2 * nx + 1)]
    largest = max(np.abs(sector.values).max() for sector in sectors)
    correlator, contact, condensate, total = np.zeros(nt, complex), 0j, 0j, 0j
    for below, here in zip([None, *sectors], sectors, strict=False):
        for t in (0, 1):
            whole = np.linalg.matrix_power(here.doubles[t] / largest, nt // 2)
            total += np.trace(whole) / 2
            condensate += np.trace(sum(here.sector.masses) @ whole)
            if below is None:
                continue
            contact += np.trace(here.sector.wall(1, t).T @ here.sector.wall(0, t) @ whole)
            source = below.duals[t] @ (here.sector.wall(0, t) @ here.bases[t])
            for odd in (0, 1):
                end, inner = (t + odd) % 2, (t + tau[odd::2, None]) // 2
                sink = here.duals[end] @ (here.sector.wall(1, t).T @ below.bases[end])
                between = (below.values / largest) ** inner
                around = (here.values / largest) ** (nt // 2 - inner)
                correlator[odd::2] += ((around @ (sink * source.T)) * between).sum(axis=1)
    correlator[0] = contact  # with no step between them, the walls reach ill-determined states
    return (correlator / total).real / nx, float((condensate / total).real) / (2 * nx)
