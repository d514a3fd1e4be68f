"""Names for the array types."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Block = dict[str, Array]
"""Named quantities on consecutive draws of one chain; axis 0 counts draws."""
Columns = dict[str, tuple[tuple[str, ...], str]]
"""For each quantity of a Block: its dimensions after ``draw``, and its long name."""
Variable = tuple[str, Any, str]
"""Dimensions separated by spaces, values, and a long name."""


class Sliceable(Protocol):
    """Draws that may lie in a file, and are only ever read a slice at a time. An array will do."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice, /) -> Array: ...


def in_blocks(draws: Sliceable, numbers: int = 2**18) -> Iterator[Array]:
    """Consecutive draws, about so many ``numbers`` at a time."""
    step = max(1, numbers // max(1, draws[:1].size))
    return (draws[start : start + step] for start in range(0, len(draws), step))


def joined_blocks(blocks: Sequence[Block]) -> Block:
    """The quantities that all the blocks have, on their draws one after another."""
    names = [name for name in blocks[0] if all(name in block for block in blocks)]
    return {name: np.concatenate([block[name] for block in blocks]) for name in names}


def vecdot(one: Array, other: Array) -> Array:
    """Σ conj(one) other over the last axis. NumPy has this only from version 2."""
    if hasattr(np, "vecdot"):
        return np.vecdot(one, other)
    return np.einsum("...i,...i->...", one.conj(), other)
