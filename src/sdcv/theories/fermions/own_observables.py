"""The user's own observables f(field, green), and the generator applied to them.

Nothing is known of f, so it is called once for every move, on the updated G.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sdcv.cautions import Caution, Kind
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Block, joined_blocks
from sdcv.lattice.slices import factorised
from sdcv.sampling.progress import slices
from sdcv.theories.fermions.calls import called
from sdcv.theories.fermions.generator import TOLERANCE, Generator, Response
from sdcv.theories.fermions.statement import Statement

HELD_NUMBERS = 2**15
"""Of G's columns at once."""
IMAGINARY_PARTS = "imaginary-parts"
"""The measured column that has them. No observable can have such a name."""
RELATIVE_ROUNDING, ABSOLUTE_ROUNDING = 1e-9, 1e-14
"""What the solver may leave in a number that is real, and in one that a symmetry makes zero."""


def observed(statement: Statement, field: Array, green: Array) -> Array:
    """Each observable as a complex number, from a flat field and G within each slice."""
    field, values = field.reshape(statement.shape), []
    for name, function in (statement.observables or {}).items():
        value = np.asarray(called(f"the observable {name}", function, field.copy(), green.copy()))
        if value.size != 1 or value.dtype.kind not in "fciub" or not np.isfinite(value.item()):
            shown = value if value.size == 1 else f"an array of shape {value.shape}"
            raise InputError(f"the observable {name} must return one finite number, not {shown}")
        values.append(value.item())
    return np.array(values, complex)


def imaginary_cautions(names: Sequence[str], chains: Sequence[Block]) -> list[Caution]:
    """A warning for each observable whose imaginary part, which is left out, is not rounding."""
    measured, cautions = joined_blocks(chains), []
    for name, parts in zip(names, measured.get(IMAGINARY_PARTS, np.empty(0)).T, strict=False):
        largest = np.abs(parts).max()
        if largest > RELATIVE_ROUNDING * np.abs(measured[name]).max() + ABSOLUTE_ROUNDING:
            text = (
                f"the observable {name} has an imaginary part of up to {largest:.2g}, and only its "
                "real part is estimated. Return .real if that is what you want, and .imag from "
                "one more observable for the rest"
            )
            cautions.append(Caution(Kind.IMAGINARY_PART, text))
    return cautions


def _scattered(order: int, rows: Array, patches: Array) -> Array:
    """Patches (species, variable, R, k) as whole columns (species, index, variable · k)."""
    species, variables, _, count = patches.shape
    columns = np.zeros((species, order, variables, count), patches.dtype)
    for place in range(rows.shape[1]):  # one by one, since padding repeats a row
        columns[:, rows[:, place], np.arange(variables)] += patches[:, :, place]
    return columns.reshape(species, order, -1)


def _changes(response: Response) -> Iterator[tuple[int, int, Array]]:
    """Each move and variable, with G[:, R] Y G[C, :] within each slice."""
    structure = response.structure
    rows, columns, order = structure.patch_rows, structure.patch_columns, structure.order
    transposed = factorised(structure.blocks, structure.transposed, response.values, TOLERANCE)
    rank = columns.shape[1]
    product = np.multiply if rank == 1 else np.matmul  # the same, but quicker

    def by_variable(solved: Array) -> Array:
        shape = structure.species, structure.statement.nt, structure.width, -1, rank
        return np.moveaxis(solved.reshape(shape), 3, 0).copy()

    for part in slices(len(rows), max(1, HELD_NUMBERS // (order * rank))):
        units = np.tile(np.eye(rank), (1, len(rows[part]), 1, 1))
        rights = by_variable(transposed.solve(_scattered(order, columns[part], units)))
        for move, dressed in enumerate(response.dressed_patches[:, :, part]):
            lefts = by_variable(response.factors.solve(_scattered(order, rows[part], dressed)))
            for variable, (left, right) in enumerate(zip(lefts, rights, strict=True), part.start):
                yield move, variable, product(left, right.swapaxes(2, 3))


def observable_variates(generator: Generator, response: Response, rates: Array) -> Array:
    """Of each observable, with the G of ``response``."""
    structure, field = response.structure, generator.field.copy()
    statement, green = structure.statement, structure.green(response.factors)
    here = observed(statement, field, green).real
    total = np.zeros(len(here))
    for move, variable, change in _changes(response):
        if rate := rates[move, variable]:
            field[variable] = generator.moves[move, variable]
            total += rate * (observed(statement, field, green - change).real - here)
            field[variable] = generator.field[variable]
    return total / len(field)
