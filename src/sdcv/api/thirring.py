"""The Thirring model, one configuration at a time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from sdcv.api.inputs import whole
from sdcv.api.models import Model
from sdcv.deferred import xr
from sdcv.lattice.arrays import Array
from sdcv.lattice.basis import angle_basis, full_basis
from sdcv.numpy_state import with_usual_errors
from sdcv.theories.keys import MASS_RANGE, checked_positive
from sdcv.theories.thirring import action as thirring
from sdcv.theories.thirring.exact import exact_masses, exact_means
from sdcv.theories.thirring.generator import HeatBath, Langevin, Valence
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.perturbative import perturbative_coefficients
from sdcv.theories.thirring.pion import pion_correlator
from sdcv.theories.thirring.propagator import Propagator
from sdcv.theories.thirring.theory import ThirringTheory


class Thirring(Parameters, Model):
    """The 1+1D staggered Thirring model, S = -(2/g²) Σ cos A - log det D.

    A field ``A`` holds the link angles as (2, nt, nx), with component 0 for space and 1 for time.
    Complex links exp(iA) will do as well.

    Args:
        nt, nx: the extents in time and in space, both even.
        g2: the coupling g².
        mass: the bare mass.
    """

    @property
    def _theory(self) -> ThirringTheory:
        return ThirringTheory(self)

    def _prepared(self, field: ArrayLike) -> tuple[Array, Propagator]:
        fields = self._stacked(field)
        return fields, thirring.sea_propagator(self, fields)

    def _valence(self, sea: Propagator, mass: float | None) -> Valence:
        if mass is None:
            return Valence(sea, sea.links)
        return Valence.softened(sea, checked_positive("valence_mass", mass, MASS_RANGE))

    def action(self, A: ArrayLike) -> float:
        """The action S of the field ``A`` (2, nt, nx), as a number."""
        return float(thirring.action(self, *self._prepared(A))[0])

    def action_gradient(self, A: ArrayLike) -> Array:
        """∂S/∂A at the field ``A`` (2, nt, nx), with the exact fermion force, in the same shape."""
        return thirring.action_gradient(self, *self._prepared(A))[0]

    def correlator(self, A: ArrayLike) -> Array:
        """The fermion correlator C(τ) on the field ``A`` (2, nt, nx), all sources, as (nt,)."""
        return thirring.correlator(self._prepared(A)[1])[0]

    def meson_correlator(self, A: ArrayLike, source: int | None = None) -> Array:
        """The connected meson correlator Σ |D⁻¹|²/nx.

        Args:
            A: a field (2, nt, nx).
            source: the time slice of the source; None averages over all, at nt times the cost.

        Returns:
            Its value at each separation τ, as (nt,).
        """
        sea = self._prepared(A)[1]
        sources = range(self.nt) if source is None else [whole("source", source, 0, self.nt - 1)]
        return np.mean([thirring.meson_correlator(sea, t)[0] for t in sources], axis=0)

    def pion_correlator(self, A: ArrayLike) -> Array:
        """The pion π(τ) on the field ``A`` (2, nt, nx), with its disconnected part, as (nt,)."""
        return pion_correlator(self._prepared(A)[1])[0]

    @with_usual_errors
    def exact_correlator(self) -> Array:
        """The exact mean of C(τ) from the transfer matrix, as (nt,). It needs nx of 6 or less."""
        return exact_means(self)[0]

    @with_usual_errors
    def exact_masses(self) -> dict[str, float]:
        """The exact masses at this nx and infinite nt, under the keys ``fermion`` and ``pion``.

        It needs nx of 10 or less.
        """
        return exact_masses(self)

    def condensate(self, A: ArrayLike) -> float:
        """The condensate Re tr D⁻¹ / V on the field ``A`` (2, nt, nx), as a number."""
        return float(thirring.condensate(self._prepared(A)[1])[0])

    def basis(self, A: ArrayLike) -> Array:
        """The paper's 4V variates F[mu, nu, r] on ``A`` (2, nt, nx), as (2, 2, nt, nx)."""
        fields, sea = self._prepared(A)
        return angle_basis(fields, thirring.action_gradient(self, fields, sea))[0]

    def full_basis(self, A: ArrayLike) -> Array:
        """The 4V² variates on the field ``A`` (2, nt, nx), before the sum over translations.

        Returns:
            F[mu, x, nu, x'], as (2, nt, nx, 2, nt, nx).
        """
        fields, sea = self._prepared(A)
        gradient = thirring.action_gradient(self, fields, sea)
        return full_basis(np.sin(fields), np.cos(fields), gradient)[0]

    def perturbative_coefficients(self) -> Array:
        """The leading-order coefficients c[τ, mu, nu, r] of ``basis``, as (nt, 2, 2, nt, nx)."""
        return perturbative_coefficients(self.nt, self.nx, self.g2, self.mass)

    def langevin_variate(self, A: ArrayLike, valence_mass: float | None = None) -> Array:
        """Σ_links (∂²u - ∂S ∂u) for u = C(τ), whose mean is zero.

        Args:
            A: a field (2, nt, nx).
            valence_mass: the mass at which u is taken; None for the action's mass.

        Returns:
            The variate for each τ, as (nt,).
        """
        fields, sea = self._prepared(A)
        valence = self._valence(sea, valence_mass)
        generator = Langevin(thirring.action_gradient(self, fields, sea))
        return valence.correlator_variate(generator.response(valence))[0]

    def heatbath_variate(
        self, A: ArrayLike, valence_mass: float | None = None, angles: int | None = None
    ) -> Array:
        """Σ_links (E[u | the other links] - u) for u = C(τ), whose mean is zero.

        Args:
            A: a field (2, nt, nx).
            valence_mass: the mass at which u is taken; None for the action's mass.
            angles: how many values of a link the mean runs over. Any number keeps the mean zero;
                None chooses one from g².

        Returns:
            The variate for each τ, as (nt,).
        """
        fields, sea = self._prepared(A)
        valence = self._valence(sea, valence_mass)
        count = None if angles is None else whole("angles", angles, 2, 4096)
        generator = HeatBath(self, fields, self._valence(sea, None), count)
        return valence.correlator_variate(generator.response(valence))[0]

    def improve(
        self,
        fields: ArrayLike | list[Array],
        method: str = "generator",
        *,
        observable: str = "fermion",
        ensemble: str | None = None,
        cores: int | None = 1,
    ) -> xr.Dataset:
        """Test that draws have this action, and improve a correlator on them.

        Args:
            fields: draws (draw, 2, nt, nx) in the order of sampling, or a list of such chains.
            method: ``"generator"`` or ``"generator8"``; for the fermion also the paper's
                ``"dense"``, ``"perturbative"`` and ``"scan"``, and ``"lasso"``.
            observable: ``"fermion"``, with which ``"generator"`` improves the condensate too;
                ``"pion"``; or ``"smeared"``, for the fermion from a smeared source, and with it the
                ``matrix`` of that source and the plain one.
            ensemble: a name under which pyerrors correlates results on the same draws.
            cores: how many processes share the draws. The numbers do not depend on it.

        Returns:
            The estimates: ``mean``, ``mean_error`` and ``gain`` along ``tau``, and ``raw`` and
            ``improved`` for each draw.

        Raises:
            ZeroMeanError: if the draws fail a test. The message names a likely cause.
        """
        return self._improve(fields, method, observable, ensemble, cores)
