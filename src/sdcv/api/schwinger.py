"""The Schwinger model, one configuration at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdcv.api import models
from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.theories.schwinger import action
from sdcv.theories.schwinger.parameters import Parameters
from sdcv.theories.schwinger.theory import SchwingerTheory


class Schwinger(Parameters):
    """U(1) gauge theory in two dimensions, S = -β Σ cos θ - N log |det D|.

    A field ``A`` has shape (2, nt, nx), with component 0 for space.

    Args:
        nt, nx: the extents in time and in space, both even.
        beta: the gauge coupling β.
        mass: the bare mass. In a quenched theory it is the valence mass.
        fermions: ``"wilson"`` or ``"staggered"``.
        kappa: for Wilson fermions, κ = 1/(2 mass + 4), in place of the mass.
        flavours: the power N of |det D|: 0 is quenched, and 0.5 is rooted. The default is 2 for
            Wilson fermions and 1 for staggered ones.
        unusual_flavours: carries ``flavours`` through ``dataclasses.replace``; leave it out.
    """

    @property
    def _theory(self) -> SchwingerTheory:
        return SchwingerTheory(**asdict(self))

    def _of(self, function: Callable[[Array], Array], field: ArrayLike) -> Any:
        try:
            return function(models.one_field(self._theory, field))[0]
        except np.linalg.LinAlgError:
            raise InputError("this field cannot be solved: its Dirac matrix is singular") from None

    def action(self, A: ArrayLike) -> float:
        """S."""
        return float(self._of(self._theory.action, A))

    def action_gradient(self, A: ArrayLike) -> Array:
        """∂S/∂A with the exact fermion force, of shape (2, nt, nx)."""
        return self._of(self._theory.gradient, A)

    def plaquette(self, A: ArrayLike) -> float:
        """The mean of cos θ."""
        return float(self._of(action.plaquette, A))

    def charge(self, A: ArrayLike) -> float:
        """The topological charge Q, a whole number."""
        return float(self._of(action.charge, A))

    def condensate(self, A: ArrayLike) -> float:
        """Re tr D⁻¹ / V."""
        return float(self._of(lambda fields: action.Dirac(self, fields).condensate(), A))

    def pion_correlator(self, A: ArrayLike) -> Array:
        """The connected (1/V) Σ |G|² between slices, of shape (nt,)."""
        return self._of(lambda fields: action.Dirac(self, fields).pion(), A)

    def sample(self, draws: int, seed: int, chain: int = 0) -> Array:
        """Nearly independent draws (draw, 2, nt, nx): the workflow's, for this seed and chain."""
        return models.sample(self._theory, draws, seed, chain)

    def improve(
        self,
        fields: ArrayLike | list[Array],
        method: str = "generator",
        *,
        ensemble: str | None = None,
        boundary: str | tuple[str, str] | None = None,
    ) -> xr.Dataset:
        """Check draws or a list of chains, and estimate the pion, plaquette and condensate.

        ``boundary`` is that of the fermions that made the draws: ``"periodic"`` or
        ``"antiperiodic"`` in time, or a pair for time and space. The default is antiperiodic in
        time and periodic in space.
        """
        return models.improve(self._theory, fields, method, None, ensemble, boundary)
