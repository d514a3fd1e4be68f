"""What the public models do alike."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from sdcv.api.inputs import as_array, as_chains, ensemble_attrs, screened, whole
from sdcv.api.results import finished
from sdcv.deferred import xr
from sdcv.errors import InputError, ZeroMeanError
from sdcv.lattice.angles import as_angles, finite
from sdcv.lattice.arrays import Array
from sdcv.pipeline.check import WrongActionError, check
from sdcv.pipeline.datasets import warnings_of
from sdcv.pipeline.diagnosis import Trial, likely_cause
from sdcv.pipeline.in_memory import chosen_observable, estimate_all, measure_all, require_feasible
from sdcv.pipeline.sample import new_chain
from sdcv.pipeline.screen import fingerprint
from sdcv.statistics.limits import MAX_DRAWS, require_room
from sdcv.theories.protocol import Theory
from sdcv.theories.suspects import Suspect


def one_field(theory: Theory, field: ArrayLike) -> Array:
    """A user's field as a stack of one."""
    values = as_array(field, "the field")
    if values.shape != theory.shape:
        raise InputError(f"the field must have shape {theory.shape}, not {values.shape}")
    return finite(as_angles(values[None]))


def sample(theory: Theory, draws: int, seed: int, chain: int) -> Array:
    """The first draws of the workflow's chain for this seed and number."""
    count = whole("draws", draws, 1, MAX_DRAWS)
    seed, chain = whole("seed", seed, 0, 2**63 - 1), whole("chain", chain, 0, 2**63 - 1)
    needed = 8 * count * math.prod(theory.shape) + theory.cost("sample")[0]
    cure = "take fewer, or let the workflow write them to disk"
    require_room(needed, f"sampling {count} draws of {theory.key}", cure)
    return new_chain(theory, seed, chain).draw(count)


def _as_arguments(options: Mapping[str, Any]) -> str:
    """Like ``flavours=0``."""
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def _swapped(
    theory: Theory, chains: list[Array], boundary: str | Sequence[str] | None
) -> Iterator[Trial]:
    """The draws with their components, their extents, or both in the other order."""
    shift = 0.0 if boundary is None else theory.boundary_shift(boundary)
    orders: dict[str, Callable[[Array], Array]] = {"fields[:, ::-1]": lambda A: A[:, ::-1]}
    if theory.shape[1] == theory.shape[2]:
        orders["fields.swapaxes(2, 3)"] = lambda A: A.swapaxes(2, 3)
        orders["fields[:, ::-1].swapaxes(2, 3)"] = lambda A: A[:, ::-1].swapaxes(2, 3)

    def reordered(order: Callable[[Array], Array], draws: Array) -> Array:
        return order(draws - shift) + shift

    for text, order in orders.items():
        options = {"fields": _Code(text)}
        yield Trial(Suspect("the layout", options, theory, partial(reordered, order)), chains)


class _Code(str):
    """Python that is shown without quotes."""

    __repr__ = str.__str__


def improve(
    theory: Theory,
    fields: Any,
    method: str,
    observable: str | None,
    ensemble: str | None,
    boundary: str | Sequence[str] | None = None,
) -> xr.Dataset:
    """Screen, measure, check and estimate."""
    name, attrs = chosen_observable(theory, method, observable), ensemble_attrs(ensemble)
    chains = as_chains(fields, "fields", as_angles)
    if chains[0].shape[1:] != theory.shape:
        raise InputError(f"a draw must have shape {theory.shape}, not {chains[0].shape[1:]}")
    require_feasible(theory, list(map(len, chains)), method, name)
    (chains,), cautions = screened({"fields": chains}, theory.periodic, theory.invariants)
    if boundary is not None:
        chains = [chain + theory.boundary_shift(boundary) for chain in chains]
    measured = measure_all(theory, chains)
    try:
        cautions += warnings_of(check(theory, measured, measured))
        estimates = estimate_all(theory, chains, measured, method, name)
    except WrongActionError as error:
        trials = [Trial(suspect, chains) for suspect in theory.other_conventions(boundary)]
        blocks = [chain.block(with_basis=True) for chain in measured]
        advice = likely_cause(
            theory, chains, blocks, [*_swapped(theory, chains, boundary), *trials], _as_arguments
        )
        raise ZeroMeanError(f"{error}. {advice}") from None
    return finished(
        estimates.assign_attrs(attrs, fingerprint=fingerprint(chains)), *cautions, depth=4
    )
