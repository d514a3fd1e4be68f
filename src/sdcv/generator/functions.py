"""Functions u of a valence's determinant, for every theory whose moves change one variable.

Each gives u' - u for every move. A theory sums that with its rates, and lists the functions that it
wants in its ladders.
"""

from collections.abc import Callable
from typing import Protocol

from sdcv.lattice.arrays import Array


class Determinants(Protocol):
    """A valence's determinant on a field, and after each move."""

    @property
    def log_determinant(self) -> Array:
        """log |det D| on the field itself. It broadcasts against ``log_ratios``."""

    @property
    def log_ratios(self) -> Array:
        """log |det D'/det D| for each move, in the shape of the theory's rates."""


DeterminantFunction = Callable[[Determinants], Array]


def log_det(valence: Determinants) -> Array:
    """The change of u = log |det D| in each move."""
    return valence.log_ratios
