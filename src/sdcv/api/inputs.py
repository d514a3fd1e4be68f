"""Users' arguments, checked, and their draws as a list of chains."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.angles import finite
from sdcv.lattice.arrays import Array
from sdcv.pipeline.screen import require_apart, screen, signature_of, without_zeros
from sdcv.statistics.limits import require_draws


def whole(name: str, value: object, low: int, high: int) -> int:
    """A whole number within limits."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


def ensemble_attrs(ensemble: str | None) -> dict[str, str]:
    """The attribute that names an ensemble in pyerrors."""
    if ensemble is None:
        return {}
    if (
        not (isinstance(ensemble, str) and ensemble.strip() and ensemble.isprintable())
        or "|" in ensemble
    ):
        raise InputError(f"an ensemble's name is one line of text without '|', not {ensemble!r}")
    return {"ensemble": ensemble}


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


def screened(
    named: dict[str, list[Array]],
    periodic: bool = False,
    invariants: Callable[[Array], Array] = np.asarray,
    may_vanish: bool = False,
) -> tuple[list[list[Array]], list[str]]:
    """Each argument without the draws that are accidents in the first, and the warnings."""
    name, chains = next(iter(named.items()))
    found = each_chain(lambda chain: screen(chain, periodic, 0, may_vanish), chains, name)
    kept = []
    for other, arrays in named.items():
        pairs = zip(arrays, found, strict=True)
        kept.append([a if len(a) == len(one.kept) else a[one.kept] for a, one in pairs])
        each_chain(finite, kept[-1], other)
    require_draws([len(chain) for chain in kept[0]])
    signatures = [signature_of(chain, invariants) for chain in kept[0]]
    if may_vanish:
        signatures = list(map(without_zeros, signatures))
    require_apart(signatures, [f"chain {number}" for number in range(len(chains))])
    return kept, [f"{name}, chain {n}: {w}" for n, one in enumerate(found) for w in one.warnings]
