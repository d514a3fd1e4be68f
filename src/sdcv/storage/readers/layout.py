"""From another program's order of axes to A[draw, mu, t, x]."""

import math
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.theories.protocol import Theory

AXES = ("mu", "t", "x")


@dataclass(frozen=True)
class Layout:
    """The order of the axes after the draw axis, and whether component 0 is time."""

    axes: tuple[str, ...] = AXES
    time_first: bool = False

    @classmethod
    def parse(cls, text: str | None, time_first: bool = False) -> "Layout":
        """From text like ``t,x,mu``; None is the default order."""
        axes = AXES if text is None else tuple(text.lower().replace(",", " ").split())
        if sorted(axes) != sorted(AXES):
            raise InputError(f"a layout orders mu, t and x, like t,x,mu; {text!r} does not")
        return cls(axes, time_first)

    @classmethod
    def every(cls) -> list["Layout"]:
        """All twelve."""
        return [cls(axes, first) for axes in permutations(AXES) for first in (False, True)]

    def __str__(self) -> str:
        return f"--layout {','.join(self.axes)}" + " --time-first" * self.time_first

    def shape(self, model: Theory) -> tuple[int, ...]:
        """The shape of one stored configuration."""
        return tuple(model.shape[AXES.index(axis)] for axis in self.axes)

    def fits(self, stored: tuple[int, ...], model: Theory) -> bool:
        """Whether a configuration has this shape, perhaps with neighbouring axes flattened."""
        a, b, c = self.shape(model)
        return tuple(n for n in stored if n != 1) in (
            (a, b, c),
            (a * b, c),
            (a, b * c),
            (a * b * c,),
        )

    def arrange(self, values: Array, model: Theory) -> Array:
        """Stored draws as (draw, mu, t, x), with mu = 0 for space."""
        if values.ndim < 2 or not self.fits(values.shape[1:], model):
            raise InputError(self._complaint(values.shape, model))
        order = [1 + self.axes.index(axis) for axis in AXES]
        fields = values.reshape(len(values), *self.shape(model)).transpose(0, *order)
        return np.ascontiguousarray(fields[:, ::-1] if self.time_first else fields)

    def stored(self, fields: Array) -> Array:
        """The inverse of ``arrange``, flattened."""
        ordered = fields[:, ::-1] if self.time_first else fields
        order = [1 + AXES.index(axis) for axis in self.axes]
        return ordered.transpose(0, *order).reshape(len(fields), -1)

    def _complaint(self, shape: tuple[int, ...], model: Theory) -> str:
        expected = (
            f"its shape is {shape}, so draw 0 has shape {shape[1:]}; this --size "
            f"with {Layout(self.axes)} needs {self.shape(model)} or ({math.prod(model.shape)},)"
        )
        if math.prod(shape) == math.prod(model.shape):
            return f"{expected}. It looks like one configuration: stack a chain's draws on axis 0"
        others = [str(o) for o in Layout.every() if not o.time_first and o.fits(shape[1:], model)]
        return f"{expected}. It fits {' or '.join(others)}" if others else expected
