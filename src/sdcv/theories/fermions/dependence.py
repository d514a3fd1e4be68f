"""Which entries of the matrix each variable moves, found by calling the user's function.

Each variable takes one of two values, by a bit of its index. An entry then shows that bit of the
index of the variable that it depends on. So log₂ n calls tell the variable of every entry.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldKind
from sdcv.theories.fermions.statement import Statement
from sdcv.theories.fermions.widths import Spread, random_field

ROUNDING = 1e-11
"""Relative to the largest entry, a smaller difference is no change."""
ROUNDS, RANDOM_CHOICES = 3, 5
"""An entry like max(φ, 1) may show its variable only at some values, so there are several rounds.
A product of three spins mimics one spin on the bits, but not on random choices."""
CONSTANT, SEVERAL = -1, -2


@dataclass(frozen=True)
class Entries:
    """The places at which any species' matrix has an entry."""

    order: int
    species: int
    keys: Array
    """row · order + column, rising."""
    dtype: np.dtype

    @property
    def rows(self) -> Array:
        """Of each entry."""
        return self.keys // self.order

    @property
    def columns(self) -> Array:
        """Of each entry."""
        return self.keys % self.order

    def values_of(self, matrices: list[Any]) -> Array:
        """(species, entry), from matrices in coordinate form."""
        if len(matrices) != self.species or matrices[0].shape[0] != self.order:
            raise InputError(
                "the matrix function must return the same number of matrices, of the same "
                "order, for every field"
            )
        values = np.zeros((self.species, len(self.keys)), self.dtype)
        for row, matrix in zip(values, matrices, strict=True):
            keys = _keys_of(matrix)
            places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
            is_known = self.keys[places] == keys
            if matrix.data[~is_known].any() or (self.dtype.kind != "c" and matrix.data.imag.any()):
                raise InputError(
                    "the matrix has a new entry, or a complex one, that it had on none of the "
                    "fields that were tried. Make each entry a smooth function of its variable"
                )
            np.add.at(
                row,
                places[is_known],
                (matrix.data if self.dtype.kind == "c" else matrix.data.real)[is_known],
            )
        return values


def _keys_of(matrix: Any) -> Array:
    return matrix.row.astype(np.int64) * matrix.shape[0] + matrix.col


def _entries_of(matrices: list[Any], species: int) -> Entries:
    order = matrices[0].shape[0]
    keys = [np.arange(order) * (order + 1), *(_keys_of(one)[one.data != 0] for one in matrices)]
    is_complex = any(one.data.imag.any() for one in matrices)
    return Entries(
        order, species, np.unique(np.concatenate(keys)), np.dtype(complex if is_complex else float)
    )


def differ(one: Array, other: Array) -> Array:
    """Whether values (species, entry) differ by more than rounding, for each entry."""
    return (np.abs(one - other) > ROUNDING * np.abs(one).max()).any(axis=0)


def _owners(
    function: Callable[[Array], Array], one: Array, other: Array, rng: np.random.Generator
) -> Array:
    """For each entry of ``function``: its variable, CONSTANT or SEVERAL."""
    first, second, index = function(one), function(other), np.arange(len(one))
    varies, owners = differ(first, second), np.zeros(first.shape[1], int)
    bits = [(index >> bit) % 2 == 1 for bit in range(len(one).bit_length())]
    is_tangled = np.zeros(len(owners), bool)
    for number, is_other in enumerate([*bits, *(rng.random((RANDOM_CHOICES, len(one))) < 0.5)]):
        mixed = function(np.where(is_other, other, one))
        if number < len(bits):
            owners += (differ(first, mixed) & varies) << number
            is_tangled |= differ(first, mixed) & differ(second, mixed)
        else:
            is_tangled |= differ(np.where(is_other[owners % len(one)], second, first), mixed)
    return np.where(is_tangled | (owners >= len(one)), SEVERAL, np.where(varies, owners, CONSTANT))


def _pairs(
    statement: Statement, spread: Spread, rng: np.random.Generator
) -> list[tuple[Array, Array]]:
    """Fields in which every variable differs, on both sides of its centre and at several sizes."""
    pairs = []
    for size in range(1, ROUNDS + 1):
        one = random_field(statement, spread, rng)
        if statement.space.kind is FieldKind.ISING:
            pairs.append((one, -one))
        else:
            step = (
                np.sign(one - spread.centre + 1e-300)
                * size
                * spread.width
                * rng.uniform(0.3, 1.5, len(one))
            )
            other = spread.centre - step
            pairs.append(
                (one, np.where(np.isfinite(statement.potentials(other)), other, one + step))
            )
    return pairs


def _require_local_potential(
    statement: Statement, one: Array, other: Array, rng: np.random.Generator
) -> None:
    if differ(statement.potentials(one)[None], statement.potentials(one)[None]).any():
        raise InputError("the potential gave two results for one field. It must be deterministic")
    owners = _owners(lambda field: statement.potentials(field)[None], one, other, rng)
    if ((owners != CONSTANT) & (owners != np.arange(len(one)))).any():
        raise InputError(
            "the potential of a variable depends on other variables. Give terms that couple "
            "them as a stiffness; sdcv takes no other kind"
        )


def _require_periodic(statement: Statement, values: Callable[[Array], Array], field: Array) -> None:
    for name, function in (
        ("matrix", values),
        ("potential", lambda A: statement.potentials(A)[None]),
    ):
        if differ(function(field), function(field + 2 * np.pi)).any():
            raise InputError(
                f"the {name} changes if 2π is added to an angle. For such a field, give "
                "field='real'"
            )


def find_dependence(statement: Statement, spread: Spread, also: list[Any]) -> tuple[Entries, Array]:
    """The entries, with those of the matrices ``also``; and the variable of each, or CONSTANT."""
    rng = np.random.default_rng(0)
    pairs = _pairs(statement, spread, rng)
    fields = [field for pair in pairs for field in pair]
    seen = [
        statement.matrices(field)
        for field in [*fields, np.where(rng.random(len(fields[0])) < 0.5, *pairs[0])]
    ]
    again = statement.matrices(fields[0])
    if statement.space.kind is FieldKind.ISING:  # 1 + s vanishes at -1, and its valences do not
        seen.append(statement.matrices(fields[0] / 2))
    if any(one.shape != again[0].shape for one in also):
        raise InputError(
            f"mass_term must be a number, or a matrix of order {again[0].shape[0]} like the model's"
        )
    entries = _entries_of([one for some in (*seen, again, also) for one in some], len(again))
    if differ(entries.values_of(seen[0]), entries.values_of(again)).any():
        raise InputError(
            "the matrix function gave two results for one field. It must be deterministic: draw "
            "any random numbers once, outside it, and keep no state between calls"
        )

    def values(field: Array) -> Array:
        return entries.values_of(statement.matrices(field))

    found = np.array([_owners(values, *pair, rng) for pair in pairs])
    owners = found.max(axis=0)
    has_another_owner = (found != CONSTANT) & (found != owners)
    tangled = np.flatnonzero((has_another_owner | (found == SEVERAL)).any(axis=0))
    if len(tangled):
        raise InputError(
            f"the entry [{entries.rows[tangled[0]]}, {entries.columns[tangled[0]]}] of the "
            "matrix depends on two variables or more, and each may depend on only one. Give "
            "their combination a variable of its own, or keep factors apart as more slices"
        )
    _require_local_potential(statement, *pairs[0], rng)
    if statement.space.kind is FieldKind.ANGLE:
        _require_periodic(statement, values, fields[0])
    return entries, owners
