"""What one draw is. Sampling, screening, readers, storage and size estimates all ask this."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Columns
from sdcv.lattice.values import as_angles, as_complex, as_real, as_spins

Boundary = str | Sequence[str] | None
"""The fermions' boundary conditions as a user gives them; None for ours."""
DIRECTION = "mu"
"""The name of an internal axis that counts the lattice's directions, space first and time last."""


class FieldKind(StrEnum):
    """The values that one variable of a field takes."""

    REAL = auto()
    ANGLE = auto()
    """In radians, with the period 2π."""
    ISING = auto()
    """+1 or -1."""


def lattice_axes(dimensions: int) -> tuple[str, ...]:
    """``t``, ``x``, ``y`` and ``z``, and past those ``x4``, ``x5`` and so on."""
    return tuple("txyz"[axis] if axis < 4 else f"x{axis}" for axis in range(dimensions))


def size_text(extents: Sequence[int]) -> str:
    """A lattice's ``extents`` as users write them, with time first, like ``16x8x8``."""
    return "x".join(map(str, extents))


@dataclass(frozen=True)
class FieldSpace:
    """The set of fields on one lattice. A draw's axes are the internal ones, then the lattice's."""

    extents: tuple[int, ...]
    """Of the periodic lattice, in any number of dimensions, time first."""
    kind: FieldKind = FieldKind.REAL
    internal: tuple[tuple[str, int], ...] = ()
    """The name and the length of each axis that counts a site's components."""
    dtype: str = "f8"
    """How a variable is held and stored. A real kind with a complex dtype is a complex field."""
    name: str = "phi"
    """Of the field, in its files."""
    long_name: str = "field"
    gauge_invariants: Callable[[Array], Array] | None = field(default=None, compare=False)
    """From fields (draw, *shape) to local real numbers (draw, ...) that no gauge choice changes."""
    boundary_shift: Callable[[Boundary], Array] | None = field(default=None, compare=False)
    """What to add to a draw whose fermions have another boundary, where links can absorb that."""
    may_vanish: bool = False
    """Whether a draw can be all zeros by chance, as variates can. A field never is."""
    time_is_last: bool = True
    """Among the directions. Of a user's own model that is not known."""

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of a draw's axes."""
        return (*(name for name, _ in self.internal), *lattice_axes(len(self.extents)))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of one draw."""
        return (*(length for _, length in self.internal), *self.extents)

    @property
    def size(self) -> int:
        """The number of variables in a draw."""
        return math.prod(self.shape)

    @property
    def volume(self) -> int:
        """The number of sites, V."""
        return math.prod(self.extents)

    @property
    def bytes_per_draw(self) -> int:
        """In memory, and on the disk."""
        return self.size * np.dtype(self.dtype).itemsize

    @property
    def has_directions(self) -> bool:
        """Whether the first axis counts directions, as for a field on the links."""
        return self.axes[0] == DIRECTION and self.time_is_last

    @property
    def columns(self) -> Columns:
        """How the field is stored."""
        return {self.name: (self.axes, self.long_name)}

    @property
    def extent_attrs(self) -> dict[str, int]:
        """Like ``nt`` and ``nx``."""
        names = (f"n{axis}" for axis in lattice_axes(len(self.extents)))
        return dict(zip(names, self.extents, strict=True))

    def converted(self, draws: Any, first: int = 0) -> Array:
        """A user's numbers (draw, ...) as values of this kind, before they are screened.

        Masked and unwritten values become NaN, or 0 for spins. ``first`` numbers the first draw.
        """
        if self.kind is FieldKind.ANGLE:
            return as_angles(draws, first)
        if self.kind is FieldKind.ISING:
            return as_spins(draws, first).astype(self.dtype)
        return as_complex(draws) if np.dtype(self.dtype).kind == "c" else as_real(draws)

    def invariants(self, fields: Array) -> Array:
        """Local real numbers (draw, ...) that are the same in every way of writing a draw."""
        if self.gauge_invariants:
            return self.gauge_invariants(fields)
        return np.sin(fields) if self.kind is FieldKind.ANGLE else real_numbers(fields)

    def shift_for(self, boundary: Boundary) -> Array | int:
        """What to add to draws whose fermions have this boundary, so that they have ours."""
        if boundary is None:
            return 0
        if self.boundary_shift is None:
            raise InputError(
                "these draws cannot be read with another boundary: that needs a gauge theory, in "
                "which the links can absorb it"
            )
        return self.boundary_shift(boundary)

    def cold_start(self) -> Array:
        """The most ordered field."""
        return np.full(self.shape, int(self.kind is FieldKind.ISING), self.dtype)


def real_numbers(values: Array) -> Array:
    """Draws (draw, ...) as floats. A complex number becomes its two parts, on a last axis."""
    if values.dtype.kind == "c":
        return np.stack([values.real, values.imag], axis=-1)
    return values.astype(float, copy=False)
