"""What a theory measures on every draw, and how that tests the action."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from sdcv.cautions import Caution
from sdcv.generator.rates import Variates
from sdcv.lattice.arrays import Array, Block, Columns

GENERAL_ADVICE = (
    "The gradient may have the wrong sign or parameters, the draws may not be thermalised, or the "
    "fields may be constrained, like unit vectors, which need variates of their own"
)


@dataclass(frozen=True)
class Measured:
    """What one pass over some draws gives. Every array has the draws on axis 0."""

    quantities: Block
    """By name. They include the default observable's ``column`` as (draw, τ), its companions as
    (draw,), the ``slow_quantities``, and whatever the theory's own functions will look for."""
    basis: Array
    """(draw, ...): many variates of mean zero. The check tests all, and ``dense`` fits them."""

    def block(self) -> Block:
        """With the basis as one more quantity."""
        return self.quantities | {"basis": self.basis}


class Measure(Protocol):
    """A theory's measurement."""

    def __call__(self, fields: Array, probes: bool = False) -> Measured:
        """Of fields (draw, *shape). ``probes`` asks for the costly identities too, as for draws
        whose action is in doubt. LinAlgError means that a draw cannot be solved."""


@dataclass(frozen=True)
class Identities:
    """The Schwinger-Dyson identities of one action."""

    measure: Measure | None
    """None where the caller brings the measurements."""
    basis_size: int
    """How many variates the basis has."""
    slow_quantities: tuple[str, ...]
    """The quantities whose τ_int sets the errors of the check. There must be one at least."""
    columns: Columns = field(default_factory=dict)
    """The dimensions and the long name of each quantity, and of ``basis``, for their files."""
    thermalisation_series: Callable[[Block], Array] | None = None
    """From the quantities to a near-normal series (draw,) that shows an unthermalised start."""
    parameter_tests: Callable[[Sequence[Block]], Variates] | None = None
    """From each chain's quantities to the few variates, on all draws, that a wrong parameter or
    convention breaks most."""
    cautions: Callable[[Sequence[Block]], list[Caution]] | None = None
    """From each chain's quantities to warnings about chains that pass the check."""
    advice: str = GENERAL_ADVICE
    """What to suspect if a variate's mean is not zero."""
