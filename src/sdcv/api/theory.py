"""Control variates for any bosonic action."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdcv.api.inputs import as_chains, ensemble_attrs, screened
from sdcv.api.results import finished
from sdcv.api.supplied import Constrained, Supplied, improved, is_constrained, trace_of
from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.angles import as_real, finite
from sdcv.lattice.arrays import Array
from sdcv.lattice.basis import full_basis, invariant_basis
from sdcv.pipeline.estimate import require_method
from sdcv.pipeline.screen import fingerprint
from sdcv.sampling.progress import slices
from sdcv.statistics.dense import DEFAULT_RIDGE, require_memory
from sdcv.statistics.splits import DEFAULT_FRACTION
from sdcv.statistics.subtraction import Fitted
from sdcv.theories.protocol import Estimable, Observable
from sdcv.theories.scalar.action import correlator
from sdcv.theories.scalar.fit import fit_by_momentum
from sdcv.theories.scalar.variates import composite_variates

Draws = ArrayLike | Sequence[Array]
Local = Callable[[Array], tuple[ArrayLike, ArrayLike]]

_NAMED: dict[str, Local] = {
    "real": lambda phi: (phi, 1.0),
    "angle": lambda phi: (np.sin(phi), np.cos(phi)),
}


def _observables(observable: Draws, chains: Sequence[Array]) -> list[Array]:
    values = as_chains(observable, "observable", as_real)
    given, needed = ([len(chain) for chain in side] for side in (values, chains))
    if given != needed:
        raise InputError(f"the observable has {given} draws in its chains, not {needed}")
    if values[0].ndim > 2:
        raise InputError(f"the observable must be (draw,) or (draw, n), not {values[0].shape}")
    return [chain.reshape(len(chain), -1) for chain in values]


def _with_gradient(fields: Draws, gradient: Draws, lattice_axis: int) -> dict[str, list[Array]]:
    chains, forces = as_chains(fields, "fields", as_real), as_chains(gradient, "gradient", as_real)
    shapes = [[chain.shape for chain in side] for side in (chains, forces)]
    if shapes[0] != shapes[1]:
        raise InputError(f"the gradient has shape {shapes[1]}, and the fields {shapes[0]}")
    if chains[0].ndim <= lattice_axis:
        raise InputError(f"fields of shape {chains[0].shape} have no lattice axis")
    return {"fields": chains, "gradient": forces}


def _local_functions(g: str | Local | Sequence[str | Local]) -> list[Local]:
    choices = list(g) if isinstance(g, list | tuple) else [g]
    if not choices or not all(callable(c) or (isinstance(c, str) and c in _NAMED) for c in choices):
        raise InputError(f"g must be 'real', 'angle', a function or a list of those, not {g!r}")
    return [_NAMED[choice] if isinstance(choice, str) else choice for choice in choices]  # type: ignore[misc]


def _evaluated(g: Local, fields: Array) -> list[Array]:
    pair = g(fields)
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError("g must return the pair (g(φ), ∂g/∂φ)")
    try:
        return [finite(as_real(np.broadcast_to(part, fields.shape))) for part in pair]
    except ValueError as error:
        raise InputError(f"g must return finite arrays of shape {fields.shape}: {error}") from None


def improve(
    fields: Draws,
    gradient: Draws,
    observable: Draws,
    *,
    g: str | Local | Sequence[str | Local] = "real",
    components: bool = False,
    invariant: bool = True,
    method: str = "dense",
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
    ensemble: str | None = None,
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

    Returns:
        The estimates, with ``mean``, ``mean_error`` and ``gain`` along ``tau``.
    """
    require_method(method, ("dense", "lasso"))
    functions, attrs = _local_functions(g), ensemble_attrs(ensemble)
    given = _with_gradient(fields, gradient, 1 + components)
    (chains, forces, observables), cautions = screened(
        given | {"observable": _observables(observable, given["fields"])}
    )
    shape = chains[0].shape[1:] if components else (1, *chains[0].shape[1:])
    count = len(functions) * math.prod(shape) * (shape[0] if invariant else math.prod(shape))
    require_memory(sum(map(len, chains)), count)

    def basis(phi: Array, force: Array) -> Array:
        build = invariant_basis if invariant else full_basis
        parts = ([p.reshape(-1, *shape) for p in (*_evaluated(f, phi), force)] for f in functions)
        return np.hstack([build(*part).reshape(len(phi), -1) for part in parts])

    def traces(phi: Array, force: Array) -> Array:
        pairs = (_evaluated(function, phi) for function in functions)
        return np.stack([trace_of(value, slope, force) for value, slope in pairs], axis=-1)

    estimates = improved(
        Constrained() if is_constrained(chains[0]) else Supplied(),
        observables,
        list(map(basis, chains, forces)),
        method,
        traces=list(map(traces, chains, forces)),
        ridge=ridge,
        train_fraction=train_fraction,
    )
    return finished(estimates.assign_attrs(attrs, fingerprint=fingerprint(chains)), *cautions)


def improve_with_variates(
    observable: Draws,
    variates: Draws,
    *,
    method: str = "generator",
    ridge: float = DEFAULT_RIDGE,
    train_fraction: float = DEFAULT_FRACTION,
    ensemble: str | None = None,
) -> xr.Dataset:
    """Check, fit and subtract variates (draw, k) of your own making, whose means must be zero.

    ``"generator"`` cross-fits as many leading variates as the draws support, and uses every
    draw. ``"dense"`` and ``"lasso"`` are as in ``improve``.
    """
    require_method(method, Estimable.methods)
    attrs = ensemble_attrs(ensemble)
    chains = [chain.reshape(len(chain), -1) for chain in as_chains(variates, "variates", as_real)]
    given = {"variates": chains, "observable": _observables(observable, chains)}
    (chains, observables), cautions = screened(given, may_vanish=True)
    settings: dict[str, Any] = {"ridge": ridge, "train_fraction": train_fraction}
    estimates = improved(Estimable(), observables, chains, method, **settings)
    return finished(estimates.assign_attrs(attrs, fingerprint=fingerprint(chains)), *cautions)


@dataclass(frozen=True)
class _RealField(Supplied):
    nt: int
    constrained: bool
    observables = {"scalar": Observable(mass_shape="boson")}

    @property
    def attrs(self) -> dict[str, Any]:
        return {"nt": self.nt}

    def __post_init__(self) -> None:
        if self.constrained:
            object.__setattr__(self, "advice", Constrained.advice)

    def fit_ladder(self, raw: Array, variates: Array, lengths: Sequence[int]) -> Fitted:
        return fit_by_momentum(raw, variates, lengths, self.nt)


def improve_correlator(
    fields: Draws, gradient: Draws, *, ensemble: str | None = None
) -> xr.Dataset:
    """Improve the zero-momentum correlator of a real scalar field, for any action.

    Args:
        fields: draws (draw, nt, *space) on a periodic lattice, or a list of such chains.
        gradient: ∂S/∂φ on those draws, in the same shape.
        ensemble: a name under which pyerrors correlates results on the same draws.

    Returns:
        The estimates of C(τ) = (1/V) Σ_t Φ(t) Φ(t+τ) for τ from 0 to nt/2, Φ being a slice's sum.
    """
    attrs = ensemble_attrs(ensemble)
    (chains, forces), cautions = screened(_with_gradient(fields, gradient, 1))
    # A power of two changes no digit, and keeps high powers of φ in range whatever its units.
    unit = 2.0 ** np.frexp(np.abs(chains[0][-5:]).max())[1]

    def evaluate(phi: Array, force: Array) -> tuple[Array, ...]:
        ladder = composite_variates(phi / unit, unit * force)
        return correlator(phi), ladder[..., :2], ladder, trace_of(phi, 1.0, force)[..., None]

    def streamed(phi: Array, force: Array) -> list[Array]:
        blocks = [
            evaluate(phi[s], force[s]) for s in slices(len(phi), max(1, 2**15 // phi[0].size))
        ]
        return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]

    raw, basis, ladder, traces = zip(*map(streamed, chains, forces), strict=True)
    theory = _RealField(chains[0].shape[1], is_constrained(chains[0]))
    estimates = improved(theory, raw, basis, "generator", ladder, traces)
    return finished(estimates.assign_attrs(attrs, fingerprint=fingerprint(chains)), *cautions)
