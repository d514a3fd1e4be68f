"""From another program's order of axes to A[draw, mu, t, x]."""

import math
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

AXES = ("mu", "t", "x")
Shape = tuple[int, ...]


@dataclass(frozen=True)
class Layout:
    """The order of the stored axes, and whether component 0 is time."""

    order: tuple[str, ...] = ("draw", *AXES)
    time_first: bool = False

    @classmethod
    def parse(cls, text: str | None, time_first: bool = False) -> "Layout":
        """From text like ``t,x,mu``; None is the default order. Unnamed, ``draw`` is first."""
        order = AXES if text is None else tuple(text.lower().replace(",", " ").split())
        order = order if "draw" in order else ("draw", *order)
        if sorted(order) not in (sorted(("draw", *AXES)), sorted(("chain", "draw", *AXES))):
            raise InputError(
                f"a layout orders mu, t and x, and perhaps draw and chain, like t,x,mu; {text!r} "
                "does not"
            )
        return cls(order, time_first)

    @property
    def axes(self) -> tuple[str, ...]:
        """The order within one draw."""
        return tuple(axis for axis in self.order if axis in AXES)

    def variants(self) -> list["Layout"]:
        """The twelve with the draws and chains where they are here."""
        found = []
        for axes, first in product(permutations(AXES), (False, True)):
            names = iter(axes)
            found.append(Layout(tuple(next(names) if a in AXES else a for a in self.order), first))
        return found

    @property
    def text(self) -> str:
        """The order, as ``parse`` takes it."""
        return ",".join(self.axes if self.order[1:] == self.axes else self.order)

    def __str__(self) -> str:
        return f"--layout {self.text}" + " --time-first" * self.time_first

    def shape(self, field: Shape) -> Shape:
        """The shape of one stored draw."""
        return tuple(field[AXES.index(axis)] for axis in self.axes)

    def places(self, stored: Shape, field: Shape) -> dict[str, int] | None:
        """Where ``draw`` and ``chain`` are in an array of this shape; None if it does not fit.

        Neighbouring axes of a draw may be flattened, and there may be further axes of length 1.
        """

        def match(names: tuple[str, ...], at: int) -> dict[str, int] | None:
            if at == len(stored):
                return None if names else {}
            if names and names[0] not in AXES and (rest := match(names[1:], at + 1)) is not None:
                return {names[0]: at, **rest}
            for count in range(1, len(names) + 1):
                if names[count - 1] not in AXES:
                    break
                size = math.prod(field[AXES.index(name)] for name in names[:count])
                if size == stored[at] and (rest := match(names[count:], at + 1)) is not None:
                    return rest
            return match(names, at + 1) if stored[at] == 1 else None

        single = math.prod(stored) == math.prod(field)
        return match(self.axes if single else self.order, 0)

    def arrange(self, values: Array, field: Shape) -> Array:
        """Stored draws, counted by axis 0, as (draw, mu, t, x) with mu = 0 for space."""
        order = [1 + self.axes.index(axis) for axis in AXES]
        fields = values.reshape(-1, *self.shape(field)).transpose(0, *order)
        return fields[:, ::-1] if self.time_first else fields

    def stored(self, fields: Array) -> Array:
        """The inverse of ``arrange``, flattened."""
        ordered = fields[:, ::-1] if self.time_first else fields
        order = [1 + AXES.index(axis) for axis in self.axes]
        return np.transpose(ordered, (0, *order)).reshape(len(fields), -1)

    def complaint(self, stored: Shape, field: Shape) -> str:
        """What was found, and which option would read it."""
        orders = [("draw", *axes) for axes in permutations(AXES)]
        orders += [*permutations(("draw", *AXES)), *permutations(("chain", "draw", *AXES))]
        fitting = [str(o) for o in map(Layout, orders) if o.places(stored, field) is not None]
        turned = (field[0], field[2], field[1])
        if self.places(stored, turned) is not None:
            fitting.append(f"--size {turned[1]}x{turned[2]}")
        found = (
            f"its shape is {stored}, so draw 0 has shape {stored[1:]}; --size "
            f"{field[1]}x{field[2]} "
            f"with {Layout(self.order)} needs {self.shape(field)} or ({math.prod(field)},)"
        )
        return (
            f"{found}. It fits {' or '.join(list(dict.fromkeys(fitting))[:4])}"
            if fitting
            else found
        )
