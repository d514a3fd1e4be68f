"""Users' arguments, checked, and their draws as a list of chains."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from sdcv.cautions import Caution, cautions_in
from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.screen import Draws
from sdcv.pipeline.workers import available_cores
from sdcv.statistics.limits import require_draws


def whole(name: str, value: object, low: int, high: int) -> int:
    """A user's argument as an int. InputError if it is no whole number within the limits.

    Args:
        name: the argument's name, for the message.
        value: what the user gave.
        low: the least value allowed.
        high: the largest.
    """
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


def checked_cores(cores: object) -> int:
    """A number of processes; None means one for each core of the machine."""
    return available_cores() if cores is None else whole("cores", cores, 1, 4096)


def as_array(values: Any, name: str) -> Array:
    """``numpy.asarray`` that keeps a mask, with a message that names the argument."""
    try:
        return values if np.ma.isMaskedArray(values) else np.asarray(values)
    except ValueError:
        raise InputError(f"{name} is not a regular array") from None


def each_chain(function: Callable[[Array], Any], chains: Sequence[Array], name: str) -> list[Any]:
    """``function`` of each chain, with messages that say which."""
    results = []
    for number, chain in enumerate(chains):
        try:
            results.append(function(chain))
        except InputError as error:
            raise InputError(f"{name}, chain {number}: {error}") from None
    return results


def as_chains(values: Any, name: str, convert: Callable[[Array], Array]) -> list[Array]:
    """An array is one chain, with draws on axis 0. A list or tuple holds several."""
    listed = isinstance(values, list | tuple)
    chains = [as_array(chain, name) for chain in (values if listed else [values])]
    if not chains or any(chain.ndim == 0 or chain.size == 0 for chain in chains):
        raise InputError(f"{name} must be an array with draws on axis 0, or a list of such chains")
    if len({chain.shape[1:] for chain in chains}) > 1:
        raise InputError(f"the chains of {name} differ in the shape of a draw")
    converted = each_chain(convert, chains, name)
    try:
        require_draws([len(chain) for chain in chains])
    except InputError as error:
        hint = ". A list is read as chains: stack single draws with numpy.array" if listed else ""
        raise InputError(f"{name}: {error}{hint}") from None
    return converted


def as_draws(name: str, chains: Sequence[Array], **beside: Sequence[Array]) -> list[Draws]:
    """The chains of the argument ``name``, each with its part of the other arguments."""
    return [
        Draws(
            f"{name}, chain {number}", chain, {key: given[number] for key, given in beside.items()}
        )
        for number, chain in enumerate(chains)
    ]


def warn_of(cautions: Iterable[Caution]) -> None:
    """As Python warnings, which point at the user's own line."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("sdcv."):
        frame, depth = frame.f_back, depth + 1
    for caution in cautions:
        warnings.warn(caution.text, stacklevel=depth)


def with_warnings(estimates: xr.Dataset) -> xr.Dataset:
    """The estimates, once what they record has been warned of."""
    warn_of(cautions_in(estimates.attrs))
    return estimates
