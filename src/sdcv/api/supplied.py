"""A theory of which the user supplies all: the check and the fit, and what can go wrong unseen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array, Block, joined_blocks
from sdcv.pipeline.check import check, identity_scores
from sdcv.pipeline.datasets import warned, warnings_of
from sdcv.pipeline.estimate import estimate
from sdcv.pipeline.measurements import Measurements
from sdcv.theories.protocol import Estimable, Variates

OFF = 0.2
"""The error in a gradient that the check should be able to see."""


def is_constrained(fields: Array) -> bool:
    """Whether the components along some axis, or the field itself, keep one length."""
    some = fields[:20] ** 2
    lengths = [some, *(some.sum(axis=axis) for axis in range(1, some.ndim))]
    return any(np.ptp(length) < 1e-4 * length.max() for length in lengths)


class Supplied(Estimable):
    """Its pointed identities are those that the caller puts in the column ``trace``."""

    def pointed(self, chains: Sequence[Block]) -> Variates | None:
        return Variates.plain(joined_blocks(chains)["trace"])


class Constrained(Supplied):
    """Fields like unit vectors, whose draws do not fill the space that ∂g - g ∂S assumes."""

    advice = (
        "The fields are constrained to a fixed length, so the plain identities do not hold. "
        "Build variates from rotations, and pass them to improve_with_variates"
    )


def trace_of(g: Array, slope: Array | float, gradient: Array) -> Array:
    """Σ ∂g and Σ g ∂S, as (draw, 2)."""
    parts = (np.broadcast_to(slope, g.shape), g * gradient)
    return np.stack([part.reshape(len(g), -1).sum(axis=1) for part in parts], axis=1)


def _chains(**named: Sequence[Array]) -> list[Measurements]:
    """From the chains of each column."""
    by_chain = zip(*named.values(), strict=True)
    return [Measurements.of(dict(zip(named, columns, strict=True))) for columns in by_chain]


def improved(
    theory: Estimable,
    observables: Sequence[Array],
    basis: Sequence[Array],
    method: str,
    ladder: Sequence[Array] | None = None,
    traces: Sequence[Array] | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Check the ``basis``, then fit it or the ``ladder``.

    ``traces`` (draw, 2, n) are Σ ∂g and Σ g ∂S over the lattice, whose means must be equal.
    """
    variates = _chains(basis=basis, correlator_variates=ladder or basis)

    def measured(scale: float) -> list[Measurements]:
        if not traces:
            return _chains(correlator=observables)
        flat = [chain.reshape(len(chain), -1) for chain in basis]
        some = [chain[:, :: 1 + chain.shape[1] // 16] for chain in flat]  # these show a slow chain
        pairs = zip(traces, some, strict=True)
        return _chains(
            correlator=observables,
            trace=[np.hstack([t[:, 0] - scale * t[:, 1], s]) for t, s in pairs],
        )

    cautions = warnings_of(check(theory, measured(1), variates))
    if traces and identity_scores(theory, measured(1 + OFF), variates)["pointed"].passed:
        cautions.append(
            f"the check could not have seen a gradient that is {OFF:.0%} off: a symmetry makes the "
            "means zero whatever the action, or the draws are too few. Test the gradient against "
            "finite differences of the action"
        )
    estimates = estimate(theory, measured(1), variates, method, None, **settings)
    return warned(estimates, *cautions).dataset()
