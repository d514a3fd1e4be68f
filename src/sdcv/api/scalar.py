"""The correlator of a real scalar field, for any action."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sdcv.api.inputs import as_draws, checked_cores, with_warnings
from sdcv.api.supplied import Supplied, is_constrained, traces
from sdcv.api.theory import Given, with_gradient
from sdcv.deferred import xr
from sdcv.lattice.arrays import Array, Block, joined_blocks
from sdcv.lattice.fields import FieldSpace
from sdcv.numpy_state import with_usual_errors
from sdcv.pipeline import improve as pipeline
from sdcv.pipeline.measurements import Measurements
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.screen import Draws
from sdcv.pipeline.workers import Workers
from sdcv.statistics.mass.shapes import MassShape
from sdcv.statistics.subtraction import Fitted
from sdcv.theories.observable import Observable
from sdcv.theories.scalar.action import correlator
from sdcv.theories.scalar.fit import Centring, fit_by_momentum
from sdcv.theories.scalar.variates import CENTRED_LADDER, LADDER, composite_variates

BLOCK_NUMBERS = 2**15
"""So many values of the field are worked on at once, to stay in the cache."""


@dataclass(frozen=True)
class _Composites:
    """Measures the composite variates of chains.

    It keeps the chains, since the fit may ask for the variates of a shifted field.
    """

    unit: float
    """A power of two, which changes no digit and keeps high powers of φ in range."""
    workers: Workers
    chains: list[Draws] = field(default_factory=list)

    def _on_blocks(self, function: Callable[[Array, Array], Block], chain: Draws) -> Block:
        def evaluate(part: slice) -> Block:
            return function(chain.fields[part], chain.beside["gradient"][part])

        size = max(1, BLOCK_NUMBERS // chain.fields[0].size)
        return joined_blocks(list(self.workers.map(evaluate, len(chain.fields), size)))

    def _ladder(self, fields: Array, gradient: Array, shift: float = 0.0) -> Array:
        rungs, unit = CENTRED_LADDER if shift else LADDER, self.unit
        return composite_variates(fields / unit, unit * gradient, rungs, shift / unit)

    def _measured(self, fields: Array, gradient: Array) -> Block:
        ladder = self._ladder(fields, gradient)
        basis = ladder[..., :2]
        measured = {"correlator": correlator(fields), "correlator_variates": ladder, "basis": basis}
        return measured | traces([(fields, 1.0)], gradient, basis)

    def measure(self, chain: Draws) -> Measurements:
        self.chains.append(chain)
        return Measurements.of(self._on_blocks(self._measured, chain))

    def _shifted(self, shift: float) -> Array:
        def ladder(fields: Array, gradient: Array) -> Block:
            return {"ladder": self._ladder(fields, gradient, shift)}

        return np.concatenate([self._on_blocks(ladder, chain)["ladder"] for chain in self.chains])

    def fit(self, raw: Array, variates: Array, lengths: Sequence[int]) -> Fitted:
        flat = [chain.fields.reshape(len(chain.fields), -1) for chain in self.chains]
        means, widths = (
            np.concatenate([moment(one, axis=1) for one in flat]) for moment in (np.mean, np.std)
        )
        nt = self.chains[0].fields.shape[1]
        return fit_by_momentum(raw, variates, lengths, nt, Centring(means, widths, self._shifted))


@with_usual_errors
def improve_correlator(
    fields: Given, gradient: Given, *, ensemble: str | None = None, cores: int | None = 1
) -> xr.Dataset:
    """Improve the zero-momentum correlator of a real scalar field, for any action.

    Args:
        fields: draws (draw, nt, *space) on a periodic lattice, or a list of such chains.
        gradient: ∂S/∂φ on those draws, in the same shape.
        ensemble: a name under which pyerrors correlates results on the same draws.
        cores: how many processes share the draws. The numbers do not depend on it.

    Returns:
        The estimates of C(τ) = (1/V) Σ_t Φ(t) Φ(t+τ) for τ from 0 to nt/2, Φ being a slice's sum.
        A mean of the field stays in C(τ) as a constant, which ``fit_mass`` then fits.
    """
    chains, forces = with_gradient(fields, gradient, 1)
    space = FieldSpace(chains[0].shape[1:])
    largest = np.abs(chains[0]).reshape(len(chains[0]), -1).max(axis=1)
    composites = _Composites(
        unit=2.0 ** np.frexp(np.nanmedian(largest))[1], workers=Workers(checked_cores(cores))
    )
    observable = Observable("correlator", fit=composites.fit, mass_shape=MassShape("boson"))
    theory = Supplied(
        True, is_constrained(chains[0]), "scalar", observable, {"nt": space.extents[0]}
    )
    task = pipeline.Task(theory, space, "generator", composites.measure)
    estimates = pipeline.improve(
        task, as_draws("fields", chains, gradient=forces), ensemble=ensemble
    )
    if "field_shift" in estimates.attrs:
        estimates.attrs |= Metadata(mass_shape=MassShape("boson", constant=True)).attrs()
    return with_warnings(estimates)
