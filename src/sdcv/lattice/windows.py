"""G on two neighbouring blocks of slices at a time, for a sweep that changes D as it goes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.slices import Blocks, Places


def _eliminated(pivot: Array, coupling: Array, beyond: Array) -> tuple[Array, Array]:
    """Remove a block's unknowns from the next block row, by pivoting among the rows of both.

    Args:
        pivot, beyond: the reduced row, on the unknowns that go and on the next block's unknowns.
        coupling: the next row, on the unknowns that go.

    Returns:
        T and Σ. The next row becomes T times itself, with Σ added on its own block.
    """
    from scipy.linalg import lu, solve_triangular

    size, mixes = pivot.shape[-1], []
    for stacked in np.concatenate([pivot, coupling], axis=1):
        places, lower, _ = lu(stacked, p_indices=True, check_finite=False)
        left = solve_triangular(
            lower[:size], lower[size:].T, "T", lower=True, unit_diagonal=True, check_finite=False
        )
        mixes.append(np.hstack([-left.T, np.eye(len(lower) - size)])[:, places])
    mix = np.array(mixes)
    return mix[..., size:], mix[..., :size] @ beyond


def windows(blocks: Blocks, entries: Places, values: Array) -> Iterator[Array]:
    """G on blocks k and k + 1, for each k in turn; for a single block, G itself.

    After each, the caller may change ``values`` (species, entry) within that window, but not
    in its block k + 1 alone. All eliminations pivot, so long products of blocks stay accurate.
    """
    last = blocks.count - 1
    if last == 0:
        yield np.linalg.inv(entries.block(values, 0, 0))
        return
    if last == 1:
        every = range(blocks.count)
        yield np.linalg.inv(np.block([[entries.block(values, i, j) for j in every] for i in every]))
        return

    def reduced_row(k: int, step: int, mix: Array, added: Array | float) -> tuple[Array, Array]:
        """On its own block, and on the next one in the direction ``step``."""
        return added + mix @ entries.block(values, k, k), mix @ entries.block(values, k, k + step)

    def passed_on(k: int, step: int, state: tuple[Array, Any]) -> tuple[Array, Array]:
        pivot, beyond = reduced_row(k, step, *state)
        return _eliminated(pivot, entries.block(values, k + step, k), beyond)

    def untouched(k: int) -> tuple[Array, Any]:
        return np.tile(np.eye(len(blocks.members[k])), (len(values), 1, 1)), 0.0

    from_right, from_left = [untouched(last)], untouched(0)
    for k in range(last, 1, -1):
        from_right.append(passed_on(k, -1, from_right[-1]))
    for k in range(last):
        right = from_right.pop()
        rows = [list(reduced_row(k, 1, *from_left)), list(reduced_row(k + 1, -1, *right))[::-1]]
        inverse, size = np.linalg.inv(np.block(rows)), len(blocks.members[k])
        yield np.concatenate(
            [inverse[..., :size] @ from_left[0], inverse[..., size:] @ right[0]], 2
        )
        if k + 1 < last:
            from_left = passed_on(k, 1, from_left)
