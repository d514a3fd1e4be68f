"""The parts of G = D⁻¹ that the study needs, in O(L⁴) time and O(L³) memory.

In the folded order D is block-tridiagonal, and the hops between blocks are diagonal. The
Hermitian part of D is m > 0, so the Schur recursion needs no pivoting between blocks.
No entry is filled in from D† = εDε: that amplifies rounding until G is wrong at light mass.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.geometry import folded_position, link_sites

LARGEST_WHOLE_BLOCK = 64


@dataclass(frozen=True)
class _Layout:
    """Where each link sits among the blocks."""

    inner: list[tuple[Array, Array, Array]]  # per block: links inside it, their rows a and b
    hops: Array  # (block, row): the link to the same row of the next block
    forward: Array  # (block, row): whether that link points to the next block


@cache
def _layout(nt: int, nx: int) -> _Layout:
    size, count = 2 * nx, nt // 2
    start, end = (folded_position(nt, nx)[sites] for sites in link_sites(nt, nx))
    inner = []
    for block in range(count):
        links = np.flatnonzero((start // size == block) & (end // size == block))
        inner.append((links, start[links] % size, end[links] % size))
    between = np.flatnonzero(start // size != end // size)
    hops = between[np.argsort(np.minimum(start, end)[between])].reshape(count - 1, size)
    return _Layout(inner, hops, start[hops] < end[hops])


def _invert(blocks: Array) -> Array:
    """Large blocks by halves, which turns most of the work into matrix products."""
    if blocks.shape[-1] <= LARGEST_WHOLE_BLOCK:
        return np.linalg.inv(blocks)
    top, bottom = slice(blocks.shape[-1] // 2), slice(blocks.shape[-1] // 2, None)
    first = _invert(blocks[:, top, top])
    right, left = first @ blocks[:, top, bottom], blocks[:, bottom, top] @ first
    second = _invert(blocks[:, bottom, bottom] - blocks[:, bottom, top] @ right)
    corner = -(right @ second)
    return np.block([[first - corner @ left, corner], [-(second @ left), second]])


class Propagator:
    """D⁻¹ for a stack of link fields (draw, 2, nt, nx). The links need not be unitary."""

    def __init__(self, links: Array, mass: float) -> None:
        self.links = links
        self.draws, _, self.nt, self.nx = links.shape
        self._layout = _layout(self.nt, self.nx)
        self._position = folded_position(self.nt, self.nx)
        flat = links.reshape(self.draws, -1)
        hops = flat[:, self._layout.hops]
        self._below = np.where(self._layout.forward, hops, -hops.conj())  # diag D[k+1, k]
        size = 2 * self.nx
        rows = np.arange(size)

        self._inverses: list[Array] = []  # g_k, the inverse Schur complements
        self._couplings: list[Array] = []  # -g_k D[k, k+1]
        block = np.zeros((self.draws, size, size), complex)
        for k, (inside, a, b) in enumerate(self._layout.inner):
            block[:, rows, rows] += mass
            block[:, b, a] += flat[:, inside]
            block[:, a, b] -= flat[:, inside].conj()
            self._inverses.append(_invert(block))
            if k < self.nt // 2 - 1:
                self._couplings.append(self._inverses[k] * self._below[:, k, None, :].conj())
                block = self._below[:, k, :, None] * self._couplings[k]

    def log_determinant(self) -> Array:
        """log det D, of shape (draw,)."""
        return -np.sum([np.linalg.slogdet(g)[1] for g in self._inverses], axis=0)

    @cached_property
    def local(self) -> tuple[Array, Array]:
        """G[a, a] on each site (real) and G[a, b] on each link; G[b, a] = -conj G[a, b]."""
        count, size = self.nt // 2, 2 * self.nx
        on_site = np.empty((self.draws, count, size))
        on_link = np.empty((self.draws, 2 * self.nt * self.nx), complex)
        block = self._inverses[-1]
        for k in reversed(range(count)):
            if k < count - 1:
                above = self._couplings[k] @ block  # G[k, k+1]
                hops = np.diagonal(above, axis1=1, axis2=2)
                on_link[:, self._layout.hops[k]] = np.where(
                    self._layout.forward[k], hops, -hops.conj()
                )
                above *= self._below[:, k, None, :]
                block = self._inverses[k] - above @ self._inverses[k]
            inside, a, b = self._layout.inner[k]
            on_link[:, inside] = block[:, a, b]
            on_site[:, k] = np.diagonal(block, axis1=1, axis2=2).real
        sites = on_site.reshape(self.draws, -1)[:, self._position]
        return sites.reshape(self.draws, self.nt, self.nx), on_link.reshape(self.links.shape)

    def solve(self, columns: Array, count: int) -> Array:
        """G times ``count`` sources, as (draw, nt, nx, count).

        Source j is 1 on the sites where ``columns`` (nt, nx) equals j, and 0 elsewhere.
        """
        blocks, size = self.nt // 2, 2 * self.nx
        folded = np.empty(blocks * size, int)
        folded[self._position] = columns.ravel()
        solution = np.empty((self.draws, blocks, size, count), complex)
        source = np.zeros((self.draws, size, count), complex)
        for k, here in enumerate(folded.reshape(blocks, size)):
            rows = np.flatnonzero(here >= 0)
            source[:, rows, here[rows]] += 1
            np.matmul(self._inverses[k], source, out=solution[:, k])
            if k < blocks - 1:
                np.multiply(-self._below[:, k, :, None], solution[:, k], out=source)
        for k in reversed(range(blocks - 1)):
            solution[:, k] += self._couplings[k] @ solution[:, k + 1]
        by_site = np.take(solution.reshape(self.draws, -1, count), self._position, axis=1)
        return by_site.reshape(self.draws, self.nt, self.nx, count)

    @cached_property
    def walls(self) -> Array:
        """Σ_x' G[(t, x), (t', x')] over x' of one parity p, as (draw, t, x, t', p)."""
        t, x = np.indices((self.nt, self.nx))
        solutions = self.solve(2 * t + x % 2, 2 * self.nt)
        return solutions.reshape(self.draws, self.nt, self.nx, self.nt, 2)
