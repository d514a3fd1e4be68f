"""Where the Dirac matrix has its entries.

Every hop has rank 1 in spin. The link from a to b adds c₊ v₊v₊ᵀ to D[b,a] and c₋ v₋v₋ᵀ to D[a,b]:

    staggered   c₊ = ½ s exp(iA) = -conj c₋,   v = 1
    Wilson      c₊ = -s exp(iA) = conj c₋,     v± v±ᵀ = (1 ± γ)/2, with γ = σ₁ in space, σ₃ in time
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.two_dimensional.blocks import Pattern
from sdcv.lattice.two_dimensional.geometry import free_links, link_sites


@dataclass(frozen=True)
class Hops:
    """The 4V hops, forward ones first: their sites and spinors, and the entries that they make."""

    free: Array
    rows: Array
    columns: Array
    spinors: Array
    pattern: Pattern
    owner: Array
    """The hop behind each entry after the diagonal ones."""
    weights: Array

    def factors(self, fields: Array) -> Array:
        """c₊ and then c₋ of each link, as (draw, hop)."""
        phases = np.exp(1j * fields).reshape(len(fields), -1)
        return self.free * np.hstack([phases, phases.conj()])


@cache
def hops_of(nt: int, nx: int, fermions: str) -> Hops:
    """Their layout on one lattice."""
    (a, b), volume = link_sites(nt, nx), nt * nx
    if fermions == "wilson":
        free = -np.ones((2, nt, nx))
        free[1, -1] = 1
        both = np.r_[free.ravel(), free.ravel()]
        spinors = np.repeat(
            [[0.5**0.5, 0.5**0.5], [1, 0], [0.5**0.5, -(0.5**0.5)], [0, 1]], volume, axis=0
        )
    else:
        both = np.r_[free_links(nt, nx).ravel(), -free_links(nt, nx).ravel()]
        spinors = np.ones((4 * volume, 1))
    spins, rows, columns = spinors.shape[1], np.r_[b, a], np.r_[a, b]
    products = spinors[:, :, None] * spinors[:, None]
    owner, left, right = np.nonzero(products)
    diagonal = np.arange(spins * volume)
    pattern = Pattern(
        nt,
        nx,
        spins,
        np.r_[diagonal, spins * rows[owner] + left],
        np.r_[diagonal, spins * columns[owner] + right],
    )
    return Hops(both, rows, columns, spinors, pattern, owner, products[owner, left, right])
