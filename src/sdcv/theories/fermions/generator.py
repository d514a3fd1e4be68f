"""The generator of single-variable moves: f = Σ rate · (u' - u), over all variables and moves.

The rates obey detailed balance for the true weight, so f has mean zero for any function u.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from sdcv.generator.rates import barker_rates, heat_bath_rates
from sdcv.generator.updates import LowRankUpdate
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldKind
from sdcv.theories.fermions.structure import Structure

REAL_STEP = 0.3
"""Of a variable's width."""
TOLERANCE = 1e-7
"""On a residual. This is far below any statistical error, and spares most matrices the pivoting."""
FEWEST_ANGLES, MOST_ANGLES = 6, 64


def moves_of(structure: Structure, field: Array) -> Array:
    """(move, variable): the values that each variable may go to."""
    kind, width = structure.statement.space.kind, structure.spread.width
    if kind is FieldKind.ISING:
        return -field[None]
    if kind is FieldKind.REAL:
        return field + np.outer([1, -1], REAL_STEP * width)
    count = min(MOST_ANGLES, max(FEWEST_ANGLES, math.ceil(5 / np.median(width))))
    return field + 2 * np.pi * np.arange(1, count)[:, None] / count


def each_moved(field: Array, moved: Array, variables: Array) -> Array:
    """A flat field for each of these ``variables``, in which it alone is as in ``moved``."""
    return np.where(np.arange(len(field)) == variables[:, None], moved, field)


class Response(LowRankUpdate):
    """How one set of matrices responds to each move. Its ``ratios`` are (move, species, variable).

    Args:
        structure: the model's.
        values: the matrices, as (species, entry).
        patches: what each move adds to them, as (move, species, variable, R, C).
    """

    def __init__(self, structure: Structure, values: Array, patches: Array) -> None:
        self.structure, self.values = structure, values
        self.factors = structure.factorised(values, TOLERANCE)
        super().__init__(structure.across_patches(self.factors), patches)

    @property
    def log_determinant(self) -> Array:
        """Σ log |det D| over the species."""
        return self.factors.determinant[1].sum()

    @cached_property
    def log_ratios(self) -> Array:
        """The change in Σ log |det D|, as (move, variable)."""
        return np.log(np.abs(self.ratios) + 1e-300).sum(axis=1)

    @cached_property
    def trace_changes(self) -> Array:
        """The change in tr G times a small step, nearly, as (move, species, variable).

        It is the change in log |det(D + step)/det D|, whose variate has mean zero exactly and
        needs no G².
        """
        heavier = Response(self.structure, self.values + self.structure.mass_step, self.patches)
        return np.log((np.abs(heavier.ratios) + 1e-300) / (np.abs(self.ratios) + 1e-300))

    @property
    def jolts(self) -> Array:
        """|log r| and the size of that change, for the species that feels a move most, as (2, move,
        variable). Each is the same for the move back, and large only near a zero of the
        determinant."""
        log_ratios = np.log(self.ratios.astype(complex) + 1e-300)
        return np.abs([log_ratios, self.trace_changes]).max(axis=2)

    def change_of_green(self, rates: Array) -> Callable[[Array], Array]:
        """The function that takes G b to Σ rate · (G' - G) b, as (species, index, count)."""
        sums = self.structure.summed(
            (rates[:, None, :, None, None] * self.dressed_patches).sum(axis=0)
        )
        return lambda solved: (
            -self.factors.solve(np.array([y @ x for y, x in zip(sums, solved, strict=True)]))
        )


def values_and_patches(structure: Structure, field: Array, moves: Array) -> tuple[Array, Array]:
    """The matrices on a field, and what each move changes in them."""
    values = structure.values(field)
    return values, structure.patches(values, structure.moved_values(field, values, moves))


class Generator:
    """The moves of one field, and their rates (move, variable)."""

    def __init__(self, structure: Structure, field: Array) -> None:
        statement = structure.statement
        self.field, self.moves = field, moves_of(structure, field)
        self.sea = Response(structure, *values_and_patches(structure, field, self.moves))
        bosonic = statement.bosonic_changes(field, self.moves)
        log_weights = statement.flavours * self.sea.log_ratios - bosonic
        if statement.space.kind is FieldKind.ANGLE:  # a heat bath among the equal steps
            self.rates = heat_bath_rates(np.vstack([0 * field, log_weights]), axis=0)[1:]
        else:
            self.rates = barker_rates(log_weights)
        self._bosonic = np.where(self.rates > 0, bosonic, 0.0)

    @property
    def action(self) -> float:
        """S on the field itself."""
        statement = self.sea.structure.statement
        return statement.bosonic_action(self.field) - statement.flavours * float(
            self.sea.log_determinant
        )

    def variate(self, changes: Array, rates: Array | None = None) -> float:
        """f over the number of variables, from u' - u as (move, variable), at these rates."""
        return float(np.vdot(self.rates if rates is None else rates, changes)) / len(self.field)

    def bosonic_variate(self) -> float:
        """Of u = S_B."""
        return self.variate(self._bosonic)

    def local_variate(self, function: Callable[[Array], Array]) -> float:
        """Of u = Σ function(φ)."""
        return self.variate(function(self.moves) - function(self.field))
