"""Control variates for any bosonic action."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from sdcv.api.inputs import as_chains, require_distinct
from sdcv.api.results import fingerprint, finished
from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.angles import as_real
from sdcv.lattice.arrays import Array, Columns
from sdcv.lattice.basis import full_basis, invariant_basis
from sdcv.pipeline.check import check
from sdcv.pipeline.datasets import chain_of
from sdcv.pipeline.estimate import estimate, require_method
from sdcv.statistics.dense import DEFAULT_RIDGE, require_memory
from sdcv.statistics.splits import DEFAULT_FRACTION
from sdcv.theories.protocol import Estimable

Draws = ArrayLike | Sequence[Array]
Local = Callable[[Array], tuple[ArrayLike, ArrayLike]]

_COLUMNS: Columns = {
    "correlator": (("tau",), "observable"),
    **dict.fromkeys(("basis", "correlator_variates"), (("variate",), "variates")),
}
_NAMED: dict[str, Local] = {
    "real": lambda phi: (phi, 1.0),
    "angle": lambda phi: (np.sin(phi), np.cos(phi)),
}


def _observables(observable: Draws, chains: Sequence[Array]) -> list[Array]:
    require_distinct(chains, [f"chain {number}" for number in range(len(chains))])
    values = as_chains(observable, "observable", as_real)
    given, needed = ([len(chain) for chain in side] for side in (values, chains))
    if given != needed:
        raise InputError(f"the observable has {given} draws in its chains, not {needed}")
    if values[0].ndim > 2:
        raise InputError(f"the observable must be (draw,) or (draw, n), not {values[0].shape}")
    return [chain.reshape(len(chain), -1) for chain in values]


def _fitted(
    observables: Sequence[Array], variates: Sequence[Array], method: str, **settings: float
) -> xr.Dataset:
    """Check, then fit. Each chain gives an observable (draw, τ) and variates (draw, k)."""
    chains = [
        chain_of(_COLUMNS, {"correlator": o, "basis": v, "correlator_variates": v})
        for o, v in zip(observables, variates, strict=True)
    ]
    check(Estimable(), [chain[["correlator"]] for chain in chains], chains)
    return estimate(Estimable(), chains, chains, method, None, **settings)


def _evaluated(g: Local, fields: Array) -> list[Array]:
    pair = g(fields)
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError("g must return the pair (g(φ), ∂g/∂φ)")
    try:
        return [as_real(np.broadcast_to(part, fields.shape)) for part in pair]
    except ValueError as error:
        raise InputError(f"g must return finite arrays of shape {fields.shape}: {error}") from None


def improve(
    fields: Draws,
    gradient: Draws,
    observable: Draws,
    *,
    g: str | Local = "real",
    components: bool = False,
    invariant: bool = True,
    method: str = "dense",
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
) -> xr.Dataset:
    """Build the basis f = ∂g - g ∂S, check that its mean is zero, fit it and subtract it.

    Args:
        fields: draws (draw, *lattice) on a periodic lattice, or a list of such chains.
        gradient: ∂S/∂φ on those draws, in the same shape.
        observable: (draw,) or (draw, n) on those draws.
        g: ``"real"`` for g = φ, ``"angle"`` for g = sin φ, or a function from the fields to the
            pair (g, ∂g/∂φ), in which g at a site depends on that one value alone.
        components: the fields are (draw, component, *lattice).
        invariant: sum the basis over translations; without that it has V times as many terms.
        method: ``"dense"`` or ``"lasso"``.
        ridge: added to the diagonal of the dense fit's covariance.
        train_fraction: the share of each chain that fits; the rest estimates.

    Returns:
        The estimates, with ``mean``, ``mean_error`` and ``gain`` along ``tau``.
    """
    require_method(method, ("dense", "lasso"))
    if not callable(g) and g not in _NAMED:
        raise InputError(f"g must be 'real', 'angle' or a function, not {g!r}")
    chains, forces = as_chains(fields, "fields", as_real), as_chains(gradient, "gradient", as_real)
    shapes = [[chain.shape for chain in side] for side in (chains, forces)]
    if shapes[0] != shapes[1]:
        raise InputError(f"the gradient has shape {shapes[1]}, and the fields {shapes[0]}")
    if chains[0].ndim < 2 + components:
        raise InputError(f"fields of shape {chains[0].shape} have no lattice axis")
    observables = _observables(observable, chains)
    shape = chains[0].shape[1:] if components else (1, *chains[0].shape[1:])
    require_memory(
        sum(map(len, chains)), math.prod(shape) * (shape[0] if invariant else math.prod(shape))
    )
    variates = []
    for phi, force in zip(chains, forces, strict=True):
        parts = (*_evaluated(g if callable(g) else _NAMED[g], phi), force)
        basis = (invariant_basis if invariant else full_basis)(
            *(p.reshape(-1, *shape) for p in parts)
        )
        variates.append(basis.reshape(len(phi), -1))
    estimates = _fitted(observables, variates, method, ridge=ridge, train_fraction=train_fraction)
    return finished(estimates.assign_attrs(fingerprint=fingerprint(chains)))


def improve_with_variates(
    observable: Draws,
    variates: Draws,
    *,
    method: str = "generator",
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
) -> xr.Dataset:
    """Check, fit and subtract variates (draw, k) of your own making, whose means must be zero.

    ``"generator"`` cross-fits as many leading variates as the draws support, and uses every
    draw. ``"dense"`` and ``"lasso"`` are as in ``improve``.
    """
    require_method(method, Estimable.methods)
    chains = [chain.reshape(len(chain), -1) for chain in as_chains(variates, "variates", as_real)]
    estimates = _fitted(
        _observables(observable, chains), chains, method, ridge=ridge, train_fraction=train_fraction
    )
    return finished(estimates.assign_attrs(fingerprint=fingerprint(chains)))
