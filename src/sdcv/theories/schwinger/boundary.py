"""The fermions' boundary conditions in other people's draws.

Adding π to the links that cross a boundary turns periodic fermions into antiperiodic ones, and
changes nothing else. So a boundary is a way of reading draws, and not another theory.
"""

from collections.abc import Sequence

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array

KINDS = ("periodic", "antiperiodic")
OURS = ("antiperiodic", "periodic")
"""In time, and in space."""


def parse_boundary(boundary: str | Sequence[str] | None) -> tuple[str, str]:
    """The conditions in time and in space, from one word for time, two words, or a pair."""
    if boundary is None:
        return OURS
    words = boundary.replace(",", " ").split() if isinstance(boundary, str) else boundary
    if isinstance(words, list | tuple) and len(words) in (1, 2):
        time, space, *_ = [str(word).lower() for word in (*words, OURS[1])]
        if time in KINDS and space in KINDS:
            return time, space
    raise InputError(
        "the boundary is periodic or antiperiodic, for time, or two of those for time and space; "
        f"not {boundary!r}"
    )


def boundary_shift(boundary: str | Sequence[str] | None, nt: int, nx: int) -> Array:
    """What to add to a field (2, nt, nx) with this boundary, so that it has ours."""
    time, space = parse_boundary(boundary)
    shift = np.zeros((2, nt, nx))
    shift[1, -1, :] = np.pi * (time != OURS[0])
    shift[0, :, -1] = np.pi * (space != OURS[1])
    return shift
