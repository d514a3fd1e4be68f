"""The parts of the staggered G = D⁻¹ that the study needs.

No entry is filled in from D† = εDε: that amplifies rounding until G is wrong at light mass.
"""

from functools import cache, cached_property

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.two_dimensional.blocks import BlockFactors, Pattern
from sdcv.lattice.two_dimensional.fronts import FrontFactors
from sdcv.lattice.two_dimensional.geometry import link_sites, parity

SMALLEST_DISSECTED = 40


@cache
def staggered_pattern(nt: int, nx: int) -> Pattern:
    """The diagonal, then D[b, a] and then D[a, b] of each link."""
    sites, (a, b) = np.arange(nt * nx), link_sites(nt, nx)
    return Pattern(nt, nx, 1, np.r_[sites, b, a], np.r_[sites, a, b])


def is_dissected(nt: int, nx: int) -> bool:
    """Whether nested dissection is the faster solver: on small lattices, Python's cost rules."""
    return min(nt, nx) >= SMALLEST_DISSECTED


class Propagator:
    """D⁻¹ for a stack of link fields (draw, 2, nt, nx). The links need not be unitary.

    The mass may differ from site to site, as (draw, nt, nx).
    """

    def __init__(self, links: Array, mass: float | Array) -> None:
        self.links = links
        self.draws, _, self.nt, self.nx = links.shape
        flat, masses = links.reshape(self.draws, -1), np.broadcast_to(mass, links[:, 0].shape)
        values = np.hstack([masses.reshape(self.draws, -1), flat, -flat.conj()])
        solver = FrontFactors if is_dissected(self.nt, self.nx) else BlockFactors
        self._factors = solver(staggered_pattern(self.nt, self.nx), values)

    def log_determinant(self) -> Array:
        """log det D, of shape (draw,)."""
        return self._factors.log_determinant()

    @cached_property
    def local(self) -> tuple[Array, Array]:
        """G[a, a] on each site (real) and G[a, b] on each link; G[b, a] = -conj G[a, b]."""
        parts = self._factors.selected.reshape(self.draws, 5, self.nt, self.nx)
        return parts[:, 0].real, parts[:, 1:3]

    def apply(self, vectors: Array) -> Array:
        """G times vectors (draw, nt, nx, count)."""
        flat = vectors.reshape(len(vectors), self.nt * self.nx, -1)
        return self._factors.apply(flat).reshape(self.draws, *vectors.shape[1:])

    def solve(self, columns: Array, count: int) -> Array:
        """G times ``count`` sources, as (draw, nt, nx, count).

        Source j is 1 on the sites where ``columns`` (nt, nx) equals j, and 0 elsewhere.
        """
        return self.apply(columns[None, ..., None] == np.arange(count))

    def columns(self, slices: Array) -> Array:
        """G[·, (t, x)] for each of these t, as (draw, nt, nx, slice, x)."""
        sources = np.full((self.nt, self.nx), -1)
        sources[slices] = np.arange(len(slices) * self.nx).reshape(-1, self.nx)
        solutions = self.solve(sources, len(slices) * self.nx)
        return solutions.reshape(self.draws, self.nt, self.nx, -1, self.nx)

    @cached_property
    def walls(self) -> Array:
        """Σ_x' G[(t, x), (t', x')] over x' of one parity p, as (draw, t, x, t', p)."""
        t, x = np.indices((self.nt, self.nx))
        solutions = self.solve(2 * t + x % 2, 2 * self.nt)
        return solutions.reshape(self.draws, self.nt, self.nx, self.nt, 2)

    def between_walls(self) -> Array:
        """Σ_x (-1)^(xt) of ``walls``, as (draw, t, t', p)."""
        if isinstance(self._factors, FrontFactors):
            return self._phased(self._factors.between_walls)
        phase = (-1.0) ** np.outer(np.arange(self.nt), np.arange(self.nx))
        walls = self.walls.reshape(self.draws, self.nt, self.nx, -1).view(float)
        return (phase[:, None, :] @ walls).view(complex).reshape(self.draws, self.nt, self.nt, 2)

    def _phased(self, matrix: Array) -> Array:
        parts = matrix.reshape(self.draws, self.nt, 2, self.nt, 2)
        return parts[:, :, 0] + (-1.0) ** np.arange(self.nt)[:, None, None] * parts[:, :, 1]

    def sandwich(self, on_site: Array, hop: Array) -> Array:
        """``between_walls`` with G Y G for G. Y has a real diagonal, and Y[b,a] = hop = -conj
        Y[a,b].
        """
        draws, nt = self.draws, self.nt
        if isinstance(self._factors, FrontFactors):
            entries = np.hstack([part.reshape(draws, -1) for part in (on_site, hop, -hop.conj())])
            return self._phased(self._factors.sandwich(entries))
        # D† = εDε turns the wall solutions into the rows of G that the source wall picks.
        walls, sign = self.walls, (-1.0) ** np.arange(nt)
        rows = sign * walls[..., 0] - walls[..., 1]
        np.conjugate(rows, out=rows)
        epsilon = parity(nt, self.nx)
        product = rows * (epsilon * on_site)[..., None]
        for mu, axis in ((0, 2), (1, 1)):
            weight = (epsilon * hop[:, mu])[..., None]
            product -= np.roll(rows, -1, axis) * weight
            product -= np.roll(rows * weight.conj(), 1, axis)
        change = product.reshape(draws, -1, nt).swapaxes(1, 2) @ walls.reshape(draws, -1, 2 * nt)
        return change.reshape(draws, nt, nt, 2)
