"""Control variates for any bosonic action."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from sdcv.api.inputs import as_chains, as_draws, checked_cores, with_warnings
from sdcv.api.supplied import Supplied, is_constrained, traces
from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Block, joined_blocks
from sdcv.lattice.basis import full_basis, invariant_basis
from sdcv.lattice.fields import FieldSpace
from sdcv.lattice.values import as_real, finite
from sdcv.numpy_state import with_usual_errors
from sdcv.pipeline import improve as pipeline
from sdcv.pipeline.estimate import BASIS_FITS, require_method
from sdcv.pipeline.measurements import Measurements
from sdcv.pipeline.screen import Draws
from sdcv.pipeline.workers import Workers
from sdcv.statistics.dense import DEFAULT_RIDGE, require_memory
from sdcv.statistics.splits import DEFAULT_FRACTION

Given = ArrayLike | Sequence[Array]
"""One chain with its draws on axis 0, or a list of such chains."""
Local = Callable[[Array], tuple[ArrayLike, ArrayLike]]

BLOCK_NUMBERS = 2**16
_NAMED: dict[str, Local] = {
    "real": lambda phi: (phi, 1.0),
    "angle": lambda phi: (np.sin(phi), np.cos(phi)),
}


def _observables(observable: Given, chains: Sequence[Array]) -> list[Array]:
    values = as_chains(observable, "observable", as_real)
    given, needed = ([len(chain) for chain in side] for side in (values, chains))
    if given != needed:
        raise InputError(f"the observable has {given} draws in its chains, not {needed}")
    if values[0].ndim > 2:
        raise InputError(f"the observable must be (draw,) or (draw, n), not {values[0].shape}")
    return [chain.reshape(len(chain), -1) for chain in values]


def with_gradient(
    fields: Given, gradient: Given, lattice_axis: int
) -> tuple[list[Array], list[Array]]:
    """Both as chains of the same shapes."""
    chains, forces = as_chains(fields, "fields", as_real), as_chains(gradient, "gradient", as_real)
    shapes = [[chain.shape for chain in side] for side in (chains, forces)]
    if shapes[0] != shapes[1]:
        raise InputError(f"the gradient has shape {shapes[1]}, and the fields {shapes[0]}")
    if chains[0].ndim <= lattice_axis:
        raise InputError(f"fields of shape {chains[0].shape} have no lattice axis")
    return chains, forces


def _local_functions(g: str | Local | Sequence[str | Local]) -> list[Local]:
    choices = list(g) if isinstance(g, list | tuple) else [g]
    if not choices or not all(callable(c) or (isinstance(c, str) and c in _NAMED) for c in choices):
        raise InputError(f"g must be 'real', 'angle', a function or a list of those, not {g!r}")
    return [_NAMED[choice] if isinstance(choice, str) else choice for choice in choices]  # type: ignore[misc]


def _evaluated(g: Local, fields: Array) -> tuple[Array, Array]:
    pair = g(fields)
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError("g must return the pair (g(φ), ∂g/∂φ)")
    try:
        value, slope = (finite(as_real(np.broadcast_to(part, fields.shape))) for part in pair)
        return value, slope
    except ValueError as error:
        raise InputError(f"g must return finite arrays of shape {fields.shape}: {error}") from None


@with_usual_errors
def improve(
    fields: Given,
    gradient: Given,
    observable: Given,
    *,
    g: str | Local | Sequence[str | Local] = "real",
    components: bool = False,
    invariant: bool = True,
    method: str = "dense",
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
    ensemble: str | None = None,
    cores: int | None = 1,
) -> xr.Dataset:
    """Build the basis f = ∂g - g ∂S, check that its mean is zero, fit it and subtract it.

    Args:
        fields: draws (draw, *lattice) on a periodic lattice, or a list of such chains.
        gradient: ∂S/∂φ on those draws, in the same shape.
        observable: (draw,) or (draw, n) on those draws.
        g: ``"real"`` for g = φ, ``"angle"`` for g = sin φ, or a function from the fields to the
            pair (g, ∂g/∂φ), in which g at a site depends on that one value alone. A list
            of these combines their bases.
        components: the fields are (draw, component, *lattice).
        invariant: sum the basis over translations; without that it has V times as many terms.
        method: ``"dense"`` or ``"lasso"``.
        ridge: added to the diagonal of the dense fit's covariance.
        train_fraction: the share of each chain that fits; the rest estimates.
        ensemble: a name under which pyerrors correlates results on the same draws.
        cores: how many processes share the draws. The numbers do not depend on it.

    Returns:
        The estimates, with ``mean``, ``mean_error`` and ``gain`` along ``tau``.
    """
    require_method(method, BASIS_FITS)
    functions, workers = _local_functions(g), Workers(checked_cores(cores))
    chains, forces = with_gradient(fields, gradient, 1 + components)
    draws = as_draws("fields", chains, gradient=forces, observable=_observables(observable, chains))
    shape = chains[0].shape[1:] if components else (1, *chains[0].shape[1:])
    count = len(functions) * math.prod(shape) * (shape[0] if invariant else math.prod(shape))
    require_memory(sum(map(len, chains)), count)
    build_basis = invariant_basis if invariant else full_basis

    def measure(chain: Draws) -> Measurements:
        force = chain.beside["gradient"]
        pairs = [_evaluated(function, chain.fields) for function in functions]

        def basis_of(some: slice) -> Block:
            shaped = [[part[some].reshape(-1, *shape) for part in (*pair, force)] for pair in pairs]
            bases = [build_basis(*parts).reshape(len(parts[0]), -1) for parts in shaped]
            return {"basis": np.hstack(bases)}

        size = max(1, BLOCK_NUMBERS // count) if invariant else len(force)
        basis = joined_blocks(list(workers.map(basis_of, len(force), size)))["basis"]
        measured = {"correlator": chain.beside["observable"], "basis": basis}
        return Measurements.of(measured | traces(pairs, force, basis))

    theory = Supplied(has_gradient=True, is_constrained=is_constrained(chains[0]))
    settings = {"ridge": ridge, "train_fraction": train_fraction}
    task = pipeline.Task(
        theory, FieldSpace(chains[0].shape[1:]), method, measure, settings=settings
    )
    return with_warnings(pipeline.improve(task, draws, ensemble=ensemble))


@with_usual_errors
def improve_with_variates(
    observable: Given,
    variates: Given,
    *,
    method: str = "generator",
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
    ensemble: str | None = None,
    cores: int | None = 1,
) -> xr.Dataset:
    """Check, fit and subtract variates of your own making.

    Args:
        observable: (draw,) or (draw, n), or a list of such chains.
        variates: (draw, k) on those draws, the most useful first. Their means must be zero.
        method: ``"generator"`` cross-fits as many leading variates as the draws support, and
            improves every draw. ``"dense"`` and ``"lasso"`` are as in ``improve``.
        ridge: added to the diagonal of the dense fit's covariance.
        train_fraction: the share of each chain that fits ``"dense"`` and ``"lasso"``.
        ensemble: a name under which pyerrors correlates results on the same draws.
        cores: as for every ``improve``. Here nothing is measured, so one is used.

    Returns:
        The estimates, with ``mean``, ``mean_error`` and ``gain`` along ``tau``.
    """
    checked_cores(cores)
    theory = Supplied(has_gradient=False)
    require_method(method, theory.observable.methods)
    chains = [chain.reshape(len(chain), -1) for chain in as_chains(variates, "variates", as_real)]
    draws = as_draws("variates", chains, observable=_observables(observable, chains))

    def measure(chain: Draws) -> Measurements:
        given = {"basis": chain.fields, "correlator_variates": chain.fields}
        return Measurements.of({"correlator": chain.beside["observable"]} | given)

    space = FieldSpace(chains[0].shape[1:], may_vanish=True)
    settings = {"ridge": ridge, "train_fraction": train_fraction}
    task = pipeline.Task(theory, space, method, measure, settings=settings)
    return with_warnings(pipeline.improve(task, draws, ensemble=ensemble))
