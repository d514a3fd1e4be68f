"""The correlator of a real scalar field, for any action."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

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
from sdcv.pipeline.screen import Draws
from sdcv.pipeline.workers import Workers
from sdcv.statistics.mass.shapes import MassShape
from sdcv.statistics.subtraction import Fitted
from sdcv.theories.observable import Observable
from sdcv.theories.scalar.action import correlator
from sdcv.theories.scalar.centring import Centring, centred_terms, centred_variates, field_moments
from sdcv.theories.scalar.fit import fit_by_momentum
from sdcv.theories.scalar.variates import composite_variates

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

    def _measured(self, fields: Array, gradient: Array) -> Block:
        ladder = composite_variates(fields / self.unit, self.unit * gradient)
        basis = ladder[..., :2]
        measured = {"correlator": correlator(fields), "correlator_variates": ladder, "basis": basis}
        return measured | traces([(fields, 1.0)], gradient, basis)

    def measure(self, chain: Draws) -> Measurements:
        self.chains.append(chain)
        return Measurements.of(self._on_blocks(self._measured, chain))

    @cached_property
    def _centred_terms(self) -> Block:
        def terms(fields: Array, gradient: Array) -> Block:
            return centred_terms(fields / self.unit, self.unit * gradient)

        return joined_blocks([self._on_blocks(terms, chain) for chain in self.chains])

    def fit(self, raw: Array, variates: Array, lengths: Sequence[int]) -> Fitted:
        centring = Centring(
            joined_blocks([field_moments(chain.fields) for chain in self.chains]),
            lambda shift: centred_variates(self._centred_terms, shift / self.unit),
        )
        return fit_by_momentum(raw, variates, lengths, self.chains[0].fields.shape[1], centring)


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
    return with_warnings(estimates)
