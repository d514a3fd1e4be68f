"""The Thirring model, one configuration at a time."""

from __future__ import annotations

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from sdcv.api.inputs import as_array, as_chains
from sdcv.api.results import fingerprint, finished
from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.angles import as_angles
from sdcv.lattice.arrays import Array
from sdcv.lattice.basis import angle_basis, full_basis
from sdcv.lattice.propagator import Propagator
from sdcv.pipeline.check import check
from sdcv.pipeline.in_memory import estimate_all, measure_all, require_feasible
from sdcv.pipeline.sample import new_chain
from sdcv.statistics.limits import MAX_DRAWS
from sdcv.theories.keys import MASS_RANGE, checked_positive
from sdcv.theories.thirring import action as thirring
from sdcv.theories.thirring.generator import HeatBath, Langevin, Valence
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.perturbative import perturbative_coefficients
from sdcv.theories.thirring.theory import ThirringTheory


def _whole(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


class Thirring(Parameters):
    """The 1+1D staggered Thirring model, S = -(2/g²) Σ cos A - log det D.

    ``Thirring(nt, nx, g2, mass)`` needs even extents. A field ``A`` has shape (2, nt, nx),
    with component 0 for space and 1 for time.
    """

    @property
    def _theory(self) -> ThirringTheory:
        return ThirringTheory(self.nt, self.nx, self.g2, self.mass)

    def _prepared(self, field: ArrayLike) -> tuple[Array, Propagator]:
        values = as_array(field, "the field")
        if values.shape != self.shape:
            raise InputError(f"the field must have shape {self.shape}, not {values.shape}")
        fields = as_angles(values[None])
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
        sources = range(self.nt) if source is None else [_whole("source", source, 0, self.nt - 1)]
        return np.mean([thirring.meson_correlator(sea, t)[0] for t in sources], axis=0)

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
        count = None if angles is None else _whole("angles", angles, 2, 4096)
        generator = HeatBath(self, fields, self._valence(sea, None), count)
        return valence.correlator_variate(generator.response(valence))[0]

    def sample(self, draws: int, seed: int, chain: int = 0) -> Array:
        """Nearly independent draws (draw, 2, nt, nx): the workflow's, for this seed and chain."""
        count = _whole("draws", draws, 1, MAX_DRAWS)
        seed, chain = _whole("seed", seed, 0, 2**63 - 1), _whole("chain", chain, 0, 2**63 - 1)
        return new_chain(self._theory, seed, chain).draw(count)

    def improve(self, fields: ArrayLike | list[Array], method: str = "generator") -> xr.Dataset:
        """Check draws (draw, 2, nt, nx), or a list of chains, and estimate C(τ) with errors."""
        chains = as_chains(fields, "fields", as_angles)
        if chains[0].shape[1:] != self.shape:
            raise InputError(f"a draw must have shape {self.shape}, not {chains[0].shape[1:]}")
        require_feasible(self._theory, list(map(len, chains)), method)
        measured = measure_all(self._theory, chains)
        checked = check(self._theory, measured, measured)
        estimates = estimate_all(self._theory, chains, measured, method)
        return finished(estimates.assign_attrs(fingerprint=fingerprint(chains)), checked)
