"""A theory that the user supplies: the draws, the observable, and the gradient or variates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from sdcv.cautions import Caution, Kind
from sdcv.generator.rates import Variates
from sdcv.lattice.arrays import Array, Block, joined_blocks
from sdcv.pipeline.check import TIMED_VARIATES, score_identities
from sdcv.theories.identities import GENERAL_ADVICE, Identities
from sdcv.theories.observable import Observable
from sdcv.theories.protocol import Estimable

GRADIENT_ERROR = 0.2
"""The relative error in a gradient that the check should be able to see."""
CONSTRAINED_ADVICE = (
    "The fields are constrained to a fixed length, so the plain identities do not hold. Build "
    "variates from rotations, and pass them to improve_with_variates"
)


def is_constrained(fields: Array) -> bool:
    """Whether the components along some axis, or the field itself, keep one length."""
    squares = fields[:20] ** 2
    lengths = [squares, *(squares.sum(axis=axis) for axis in range(1, squares.ndim))]
    return any(np.ptp(length) < 1e-4 * length.max() for length in lengths)


def traces(pairs: Sequence[tuple[Array, Array | float]], gradient: Array, basis: Array) -> Block:
    """What the parameter tests need, for functions g given as pairs (g, ∂g).

    ``divergence`` is Σ ∂g and ``virial`` is Σ g ∂S, over the lattice, each as (draw, g). Their
    means must be equal. A few variates of the ``basis`` come too, since they show a slow chain.
    """

    def summed(values: Array | float) -> Array:
        return np.broadcast_to(values, gradient.shape).reshape(len(gradient), -1).sum(axis=1)

    flat = basis.reshape(len(basis), -1)
    return {
        "divergence": np.stack([summed(slope) for _, slope in pairs], axis=1),
        "virial": np.stack([summed(g * gradient) for g, _ in pairs], axis=1),
        "some_variates": flat[:, :: 1 + flat.shape[1] // TIMED_VARIATES],
    }


def _trace_tests(chains: Sequence[Block], scale: float = 1.0) -> Variates:
    """As they would be if the gradient were ``scale`` times as large."""
    measured = joined_blocks(chains)
    trace = measured["divergence"] - scale * measured["virial"]
    return Variates.plain(np.hstack([trace, measured["some_variates"]]))


@dataclass(frozen=True)
class Supplied(Estimable):
    """Its measurements have the quantity ``correlator``, and with a gradient also ``traces``."""

    has_gradient: bool
    is_constrained: bool = False
    name: str = "correlator"
    observable: Observable = Observable("correlator")
    extents: Mapping[str, int] = field(default_factory=dict)

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.extents)

    @property
    def observables(self) -> Mapping[str, Observable]:
        return {self.name: self.observable}

    @property
    def identities(self) -> Identities:
        return Identities(
            measure=None,
            basis_size=0,
            slow_quantities=("correlator",),
            parameter_tests=_trace_tests if self.has_gradient else None,
            cautions=self._blind_check if self.has_gradient else None,
            advice=CONSTRAINED_ADVICE if self.is_constrained else GENERAL_ADVICE,
        )

    def _blind_check(self, chains: Sequence[Block]) -> list[Caution]:
        wrong = replace(
            self.identities, parameter_tests=partial(_trace_tests, scale=1 + GRADIENT_ERROR)
        )
        scores = score_identities(wrong, chains, lambda: (c["some_variates"] for c in chains))
        if scores.parameters and not scores.parameters.passed:
            return []
        text = (
            f"the check could not have seen a gradient that is {GRADIENT_ERROR:.0%} off: a "
            "symmetry makes the means zero whatever the action, or the draws are too few. Test "
            "the gradient against finite differences of the action"
        )
        return [Caution(Kind.BLIND_CHECK, text)]
