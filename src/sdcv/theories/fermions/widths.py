"""Where each variable lies under the bosonic action alone, and how widely it scatters."""

from typing import NamedTuple

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldKind
from sdcv.theories.fermions.statement import Statement

_SIZES = np.geomspace(1e-4, 1e4, 160)
REAL_GRID = np.r_[-_SIZES[::-1], _SIZES]
ANGLE_GRID = np.linspace(-np.pi, np.pi, 256, endpoint=False)


class Spread(NamedTuple):
    """Of each variable, with all others at zero."""

    centre: Array
    width: Array


def spread_of(statement: Statement) -> Spread:
    """By summing each variable's weight over a grid."""
    size, kind = statement.space.size, statement.space.kind
    if kind is FieldKind.ISING:
        return Spread(np.zeros(size), np.ones(size))
    grid = REAL_GRID if kind is FieldKind.REAL else ANGLE_GRID
    diagonal = statement.quadratic.diagonal()
    actions = np.outer(grid, diagonal) * grid[:, None] / 2
    for number in range(statement.components):
        is_moved = np.arange(size) % statement.components == number
        potentials = np.array([statement.potentials(np.where(is_moved, x, 0.0)) for x in grid])
        actions[:, is_moved] += potentials[:, is_moved]
    with np.errstate(invalid="ignore"):
        weights = np.exp(actions.min(axis=0) - actions) * np.gradient(grid)[:, None]
    weights /= weights.sum(axis=0)
    if kind is FieldKind.ANGLE:
        mean = np.exp(1j * grid) @ weights
        return Spread(np.angle(mean) * (abs(mean) > 0.01), np.sqrt(2 * (1 - abs(mean))) + 1e-3)
    if not weights[[0, -1]].max() < 1e-6:
        raise InputError(
            "the weight of a real field must fall off at large values, and this one does not. "
            "Give a potential that grows, like lambda A: A**2, or a stiffness"
        )
    centre = grid @ weights
    return Spread(centre, np.sqrt(((grid[:, None] - centre) ** 2 * weights).sum(axis=0)) + 1e-9)


def random_field(statement: Statement, spread: Spread, rng: np.random.Generator) -> Array:
    """A flat field of independent variables, at about the size that they will have."""
    if statement.space.kind is FieldKind.ISING:
        return rng.choice([-1.0, 1.0], statement.space.size)
    field = rng.normal(spread.centre, spread.width)
    return np.where(np.isfinite(statement.potentials(field)), field, spread.centre)
