"""A five-point operator D, factorised by nested dissection in O(L³) time.

Each front is F = [[P, Q], [R, S]], with P on the sites that it eliminates, and hands the update
S - R P⁻¹ Q to its parent. The walls W border D, so the last update is -Wᵀ G W, and carrying a
derivative through the same steps gives Wᵀ G Y G W. Neither needs a solution on the whole lattice.
There is pivoting inside P only: the Hermitian part of D must be positive.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.two_dimensional.blocks import Pattern, invert
from sdcv.lattice.two_dimensional.dissection import Batch, Box, dissection


class FrontFactors:
    """For a stack of operators with ``values`` (draw, entry). Arrays are (draw, box, ...)."""

    def __init__(self, pattern: Pattern, values: Array) -> None:
        self.pattern, self.values, self._batches = pattern, values, dissection(pattern)
        self._factors: dict[Box, tuple[Array, Array, Array]] = {}  # P⁻¹, P⁻¹ Q and R
        updates: dict[Box, Array] = {}
        for box, batch, front in self._fronts(values, updates):
            own, cut = batch.own, np.arange(batch.own)
            front[..., cut, batch.walls] += 1
            front[..., batch.walls, cut] += 1
            inverse = invert(front[..., :own, :own])
            right, left = inverse @ front[..., :own, own:], front[..., own:, :own].copy()
            update = left @ right
            updates[box] = np.subtract(front[..., own:, own:], update, out=update)
            self._factors[box] = inverse, right, left
        self.between_walls = -updates[box][:, 0]
        """Wᵀ G W, with wall 2t + p on the sites of slice t whose x has parity p."""

    def _fronts(
        self, values: Array, updates: dict[Box, Array]
    ) -> Iterator[tuple[Box, Batch, Array]]:
        """Each front, from these entries and the ``updates`` that the caller leaves."""
        uses = Counter(child for batch in self._batches.values() for child, *_ in batch.children)
        for box, batch in self._batches.items():
            size = len(batch.offsets)
            front = np.zeros((len(values), len(batch.sites), size, size), complex)
            front[:, :, batch.places[0], batch.places[1]] = values[:, batch.entries]
            for child, boxes, runs in batch.children:
                for (rows, to_rows), (columns, to_columns) in product(runs, runs):
                    front[:, :, to_rows, to_columns] += updates[child][:, boxes, rows, columns]
                uses[child] -= 1
                if not uses[child]:
                    del updates[child]
            yield box, batch, front

    def sandwich(self, change: Array) -> Array:
        """Wᵀ G Y G W, for the Y that has these entries (draw, entry)."""
        updates: dict[Box, Array] = {}
        for box, batch, front in self._fronts(change, updates):
            own, (inverse, right, left) = batch.own, self._factors[box]
            columns = front[..., own:] - front[..., :own] @ right
            update = left @ (inverse @ columns[..., :own, :])
            updates[box] = np.subtract(columns[..., own:, :], update, out=update)
        return updates[box][:, 0]

    def log_determinant(self) -> Array:
        """log |det D|, of shape (draw,)."""
        return -np.sum(
            [np.linalg.slogdet(g)[1].sum(axis=1) for g, *_ in self._factors.values()], axis=0
        )

    @cached_property
    def selected(self) -> Array:
        """G[column, row] for each entry. A front's parent gives it G on the sites around it."""
        found = np.empty(self.values.shape, complex)
        outer: dict[Box, Array] = {}
        for box, batch in reversed(self._batches.items()):
            own, around, (inverse, right, left) = batch.own, batch.around, self._factors[box]
            whole = outer.pop(box) if around else np.empty_like(inverse)
            right, left = right[..., :around], left[..., :around, :] @ -inverse
            whole[..., own:, :own] = below = whole[..., own:, own:] @ left
            whole[..., :own, own:] = -right @ whole[..., own:, own:]
            whole[..., :own, :own] = inverse - right @ below
            found[:, batch.entries] = whole[:, :, batch.places[1], batch.places[0]]
            for name, boxes, runs in batch.children:
                child = self._batches[name]
                if name not in outer:
                    outer[name] = np.empty(
                        (len(found), *child.sites.shape, child.sites.shape[1]), complex
                    )
                target = outer[name][:, boxes, child.own :, child.own :]
                sited = _within(runs, child.around)
                for (rows, from_rows), (columns, from_columns) in product(sited, sited):
                    target[..., rows, columns] = whole[..., from_rows, from_columns]
        return found

    def apply(self, vectors: Array) -> Array:
        """G times vectors (draw, index, count). One set of vectors may serve every draw."""
        solution = np.broadcast_to(vectors, (len(self.values), *vectors.shape[1:])).astype(complex)
        for box, batch in self._batches.items():
            inverse, _, left = self._factors[box]
            solution[:, batch.sites[:, : batch.own]] = part = (
                inverse @ solution[:, batch.sites[:, : batch.own]]
            )
            if part.any():
                passed = left[..., : batch.around, :] @ part
                for column, sites in enumerate(batch.sites[:, batch.own :].T):
                    solution[:, sites] -= passed[:, :, column]
        for box, batch in reversed(self._batches.items()):
            right = self._factors[box][1][..., : batch.around]
            solution[:, batch.sites[:, : batch.own]] -= (
                right @ solution[:, batch.sites[:, batch.own :]]
            )
        return solution


def _within(runs: list[tuple[slice, slice]], count: int) -> list[tuple[slice, slice]]:
    """The runs as far as a child's first ``count`` places."""
    cut = ((a, b, min(a.stop, count) - a.start) for a, b in runs if a.start < count)
    return [(slice(a.start, a.start + n), slice(b.start, b.start + n)) for a, b, n in cut]
