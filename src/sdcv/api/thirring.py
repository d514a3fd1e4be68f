"""The Thirring model, one configuration at a time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from sdcv.api import models
from sdcv.api.inputs import whole
from sdcv.deferred import xr
from sdcv.lattice.arrays import Array
from sdcv.lattice.basis import angle_basis, full_basis
from sdcv.theories.keys import MASS_RANGE, checked_positive
from sdcv.theories.thirring import action as thirring
from sdcv.theories.thirring.exact import exact_masses, exact_means
from sdcv.theories.thirring.generator import HeatBath, Langevin, Valence
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.perturbative import perturbative_coefficients
from sdcv.theories.thirring.pion import pion_correlator
from sdcv.theories.thirring.propagator import Propagator
from sdcv.theories.thirring.theory import ThirringTheory


class Thirring(Parameters):
    """The 1+1D staggered Thirring model, S = -(2/g²) Σ cos A - log det D.

    ``Thirring(nt, nx, g2, mass)`` needs even extents. A field ``A`` has shape (2, nt, nx),
    with component 0 for space and 1 for time.
    """

    @property
    def _theory(self) -> ThirringTheory:
        return ThirringTheory(self.nt, self.nx, self.g2, self.mass)

    def _prepared(self, field: ArrayLike) -> tuple[Array, Propagator]:
        fields = models.one_field(self._theory, field)
        return fields, thirring.sea_propagator(self, fields)

    def _valence(self, sea: Propagator, mass: float | None) -> Valence:
        if mass is None:
            return Valence(sea, sea.links)
        return Valence.cooled(sea, checked_positive("valence_mass", mass, MASS_RANGE))

    def action(self, A: ArrayLike) -> float:
        """S."""
        return float(thirring.action(self, *self._prepared(A))[0])

    def action_gradient(self, A: ArrayLike) -> Array:
        """∂S/∂A with the exact fermion force, of shape (2, nt, nx)."""
        return thirring.action_gradient(self, *self._prepared(A))[0]

    def correlator(self, A: ArrayLike) -> Array:
        """The fermion correlator C(τ), of shape (nt,)."""
        return thirring.correlator(self._prepared(A)[1])[0]

    def meson_correlator(self, A: ArrayLike, source: int | None = None) -> Array:
        """The meson correlator from one source slice, or from all at nt times the cost."""
        sea = self._prepared(A)[1]
        sources = range(self.nt) if source is None else [whole("source", source, 0, self.nt - 1)]
        return np.mean([thirring.meson_correlator(sea, t)[0] for t in sources], axis=0)

    def pion_correlator(self, A: ArrayLike) -> Array:
        """π(τ) from all source slices, with its disconnected part, of shape (nt,)."""
        return pion_correlator(self._prepared(A)[1])[0]

    def exact_correlator(self) -> Array:
        """The exact mean of C(τ), by the transfer matrix; nx up to 6."""
        return exact_means(self)[0]

    def exact_masses(self) -> dict[str, float]:
        """The ``fermion`` and ``pion`` masses at this nx and infinite nt; nx up to 10."""
        return exact_masses(self)

    def condensate(self, A: ArrayLike) -> float:
        """Re tr D⁻¹ / V."""
        return float(thirring.condensate(self._prepared(A)[1])[0])

    def basis(self, A: ArrayLike) -> Array:
        """The 4V translation-invariant variates F[mu, nu, r], of shape (2, 2, nt, nx)."""
        fields, sea = self._prepared(A)
        return angle_basis(fields, thirring.action_gradient(self, fields, sea))[0]

    def full_basis(self, A: ArrayLike) -> Array:
        """The 4V² variates F[mu, x, nu, x'], of shape (2, nt, nx, 2, nt, nx)."""
        fields, sea = self._prepared(A)
        gradient = thirring.action_gradient(self, fields, sea)
        return full_basis(np.sin(fields), np.cos(fields), gradient)[0]

    def perturbative_coefficients(self) -> Array:
        """The leading-order c[τ, mu, nu, r] of the basis, of shape (nt, 2, 2, nt, nx)."""
        return perturbative_coefficients(self.nt, self.nx, self.g2, self.mass)

    def langevin_variate(self, A: ArrayLike, valence_mass: float | None = None) -> Array:
        """Σ_links (∂²u - ∂S ∂u) for u = C(τ) at the valence mass, of shape (nt,)."""
        fields, sea = self._prepared(A)
        valence = self._valence(sea, valence_mass)
        generator = Langevin(thirring.action_gradient(self, fields, sea))
        return valence.correlator_variate(generator.response(valence))[0]

    def heatbath_variate(
        self, A: ArrayLike, valence_mass: float | None = None, angles: int | None = None
    ) -> Array:
        """Σ_links (E[u | the other links] - u) for u = C(τ) at the valence mass, as (nt,).

        The mean is zero for any number of ``angles``; the default follows from g².
        """
        fields, sea = self._prepared(A)
        valence = self._valence(sea, valence_mass)
        count = None if angles is None else whole("angles", angles, 2, 4096)
        generator = HeatBath(self, fields, self._valence(sea, None), count)
        return valence.correlator_variate(generator.response(valence))[0]

    def sample(self, draws: int, seed: int, chain: int = 0) -> Array:
        """Nearly independent draws (draw, 2, nt, nx): the workflow's, for this seed and chain."""
        return models.sample(self._theory, draws, seed, chain)

    def improve(
        self,
        fields: ArrayLike | list[Array],
        method: str = "generator",
        *,
        observable: str = "fermion",
        ensemble: str | None = None,
    ) -> xr.Dataset:
        """Check draws (draw, 2, nt, nx), or a list of chains, and estimate a correlator.

        ``observable`` is ``"fermion"`` or ``"pion"``. Results with one ``ensemble`` name are
        correlated in pyerrors.
        """
        return models.improve(self._theory, fields, method, observable, ensemble)
