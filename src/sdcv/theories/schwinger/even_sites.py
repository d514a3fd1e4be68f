"""The staggered determinant from the even sites alone.

With H the hops from even to odd sites, det D = det M for M = m² + H†H. M has half the order of D,
and is Hermitian and positive. In the folded order of the slices it is a band of reach about 2 nx.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.banded import BandedFactor
from sdcv.theories.schwinger.hops import hops_of
from sdcv.theories.schwinger.parameters import Parameters


@dataclass(frozen=True)
class _Layout:
    """What no field changes."""

    hops: Array
    """(odd site, 4): the hops that end there, by their number among all hops."""
    starts: Array
    """The same shape: the place in M of the even site at which each starts."""
    is_lower: Array
    """(odd site, 4, 4): whether a pair of those hops adds to M on or below its diagonal."""
    places: Array
    """Where each such pair adds, in the flattened band."""
    band_shape: tuple[int, int]


@cache
def _layout(nt: int, nx: int) -> _Layout:
    hops = hops_of(nt, nx, "staggered")
    t, x = np.divmod(np.arange(nt * nx), nx)
    place = (2 * np.minimum(t, nt - 1 - t) + (t >= nt // 2)) * (nx // 2) + x // 2
    to_odd = np.flatnonzero((t + x)[hops.rows] % 2)
    by_end = to_odd[np.argsort(hops.rows[to_odd], kind="stable")].reshape(-1, 4)
    starts = place[hops.columns[by_end]]
    below = starts[:, :, None] - starts[:, None]
    width = int(below.max()) + 1
    places = (starts[:, None] * width + below)[below >= 0]
    return _Layout(by_end, starts, below >= 0, places, (nt * nx // 2, width))


class EvenSiteDirac:
    """The determinant, the condensate and the force of staggered fermions on (draw, 2, nt, nx)."""

    def __init__(self, model: Parameters, fields: Array) -> None:
        self.model, self._layout = model, _layout(model.nt, model.nx)
        self._hops = hops_of(model.nt, model.nx, "staggered").factors(fields)[:, self._layout.hops]
        self._factors = [self._factorised(hops) for hops in self._hops]
        self.log_determinant = np.array([factor.log_determinant for factor in self._factors])

    def _factorised(self, hops: Array) -> BandedFactor:
        layout = self._layout
        band = np.zeros(layout.band_shape, complex)
        pairs = hops.conj()[:, :, None] * hops[:, None]
        np.add.at(band.ravel(), layout.places, pairs[layout.is_lower])
        band[:, 0] += self.model.mass**2
        return BandedFactor(band)

    def is_negative(self) -> Array:
        """Whether det D is below zero, which it never is."""
        return np.zeros(len(self._factors), bool)

    def condensate(self) -> Array:
        """Re tr G / V = 2m tr M⁻¹ / V."""
        sites = np.arange(self.model.volume // 2)
        traces = np.array([factor.inverse_at(sites, sites).real.sum() for factor in self._factors])
        return 2 * self.model.mass * traces / self.model.volume

    def force(self) -> Array:
        """∂ log det D/∂A = 2 Re tr(∂H M⁻¹ H†). Each link is one hop of H, forward or backward."""
        starts, (is_backward, link) = (
            self._layout.starts,
            np.divmod(self._layout.hops, 2 * self.model.volume),
        )
        force = np.empty((len(self._factors), 2 * self.model.volume))
        for row, hops, factor in zip(force, self._hops, self._factors, strict=True):
            inverse = factor.inverse_at(starts[:, :, None], starts[:, None])
            terms = hops * np.einsum("oij,oj->oi", inverse, hops.conj())
            row[link] = np.where(is_backward, 2, -2) * terms.imag
        return force.reshape(-1, *self.model.shape)
