"""Users' draws as a list of chains."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.statistics.limits import require_draws


def as_array(values: Any, name: str) -> Array:
    """``numpy.asarray``, with a message that names the argument."""
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{name} is not a regular array") from None


def require_distinct(chains: Sequence[Array], names: Sequence[str]) -> None:
    """Refuse a chain that is given twice: it would be fitted on itself, and counted twice."""
    seen: dict[bytes, str] = {}
    for chain, name in zip(chains, names, strict=True):
        end = chain[-5:].tobytes()
        if end in seen:
            raise InputError(f"{seen[end]} and {name} share draws; each chain must be its own run")
        seen[end] = name


def as_chains(values: Any, name: str, convert: Callable[[Array], Array]) -> list[Array]:
    """An array is one chain, with draws on axis 0. A list or tuple holds several."""
    listed = isinstance(values, list | tuple)
    chains = [as_array(chain, name) for chain in (values if listed else [values])]
    if not chains or any(chain.ndim == 0 or chain.size == 0 for chain in chains):
        raise InputError(f"{name} must be an array with draws on axis 0, or a list of such chains")
    if len({chain.shape[1:] for chain in chains}) > 1:
        raise InputError(f"the chains of {name} differ in the shape of a draw")
    converted = []
    for number, chain in enumerate(chains):
        try:
            converted.append(convert(chain))
        except InputError as error:
            raise InputError(f"{name}, chain {number}: {error}") from None
    try:
        require_draws([len(chain) for chain in chains])
    except InputError as error:
        hint = ". A list is read as chains: stack single draws with numpy.array" if listed else ""
        raise InputError(f"{name}: {error}{hint}") from None
    return converted
