"""The places at which a user's matrices have entries, and their values there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

ROUNDING = 1e-11
"""Relative to the largest entry, a smaller difference is no change."""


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
        """(species, entry), from matrices that are dense or in coordinate form."""
        if len(matrices) != self.species or matrices[0].shape[0] != self.order:
            raise InputError(
                "the matrix function must return the same number of matrices, of the same "
                "order, for every field"
            )
        values = np.zeros((self.species, len(self.keys)), self.dtype)
        for row, matrix in zip(values, matrices, strict=True):
            if isinstance(matrix, np.ndarray):
                places, known = slice(None), matrix.take(self.keys)
                has_others = bool(np.count_nonzero(matrix != 0) > np.count_nonzero(known))
            else:
                places, known, has_others = self._placed(matrix)
            if has_others or (
                self.dtype.kind != "c" and known.dtype.kind == "c" and known.imag.any()
            ):
                raise InputError(
                    "the matrix has a new entry, or a complex one, that it had on none of the "
                    "fields that were tried. Make each entry a smooth function of its variables"
                )
            known = known if self.dtype.kind == "c" else known.real
            if isinstance(places, slice):
                row[:] = known
            else:
                np.add.at(row, places, known)
        if not np.isfinite(values).all():
            raise InputError("the matrix function has returned entries that are NaN or infinite")
        return values

    def _placed(self, matrix: Any) -> tuple[Any, Array, bool]:
        """Of a matrix in coordinate form: the places and values of its known entries, and whether
        it has others."""
        keys = _keys_of(matrix)
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        is_known = self.keys[places] == keys
        return places[is_known], matrix.data[is_known], bool(matrix.data[~is_known].any())


def _keys_of(matrix: Any) -> Array:
    return matrix.row.astype(np.int64) * matrix.shape[0] + matrix.col


def entries_of(matrices: list[Any], species: int) -> Entries:
    """All places that these ``matrices`` fill, and the diagonal, for so many ``species``."""
    order = matrices[0].shape[0]
    keys = [np.arange(order) * (order + 1), *(_keys_of(one)[one.data != 0] for one in matrices)]
    is_complex = any(one.data.imag.any() for one in matrices)
    return Entries(
        order, species, np.unique(np.concatenate(keys)), np.dtype(complex if is_complex else float)
    )


def differ(one: Array, other: Array) -> Array:
    """Whether values (species, entry) differ by more than rounding, for each entry."""
    return (np.abs(one - other) > ROUNDING * np.abs(one).max()).any(axis=0)
