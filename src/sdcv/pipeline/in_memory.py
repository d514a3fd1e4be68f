"""The stages one after another, for chains that are held in memory."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.estimate import BASIS_FITS, LADDERS, estimate, require_method
from sdcv.pipeline.measure import collected, measure, variates
from sdcv.pipeline.measurements import Chains, Measurements
from sdcv.pipeline.workers import ALONE, Workers
from sdcv.statistics.dense import require_memory
from sdcv.statistics.limits import require_draws, require_room
from sdcv.theories.protocol import Theory

LONGEST_LADDER = 40


def chosen_observable(theory: Theory, method: str, observable: str | None) -> str:
    """The observable's name, if the theory has it and the method can improve it."""
    require_method(method, theory.methods)
    default, *others = theory.observables
    if observable not in (None, default, *others):
        known = ", ".join(theory.observables)
        raise InputError(f"unknown observable {observable!r}; choose from {known}")
    if observable in others and method not in LADDERS:
        raise InputError(f"the {observable} needs the method {' or '.join(LADDERS)}, not {method}")
    return observable or default


def working_bytes(theory: Theory, method: str, observable: str) -> float:
    """What one process needs beside the draws and their results."""
    return theory.cost(theory.observables[observable].folder if method in LADDERS else "measure")[0]


def require_feasible(theory: Theory, lengths: Sequence[int], method: str, observable: str) -> None:
    """Refuse, before any long work, what could not be finished."""
    require_draws(lengths)
    if method in BASIS_FITS:
        require_memory(sum(lengths), theory.basis_size)
    held = 8 * sum(lengths) * (theory.basis_size + 2 * LONGEST_LADDER * max(theory.shape))
    require_room(
        held + working_bytes(theory, method, observable),
        f"improving {sum(lengths)} draws of {math.prod(theory.shape)} numbers",
        "take fewer draws, or name the files in the config of the workflow, which streams them",
    )


def measure_all(
    theory: Theory, chains: Sequence[Array], probes: bool = True, workers: Workers = ALONE
) -> list[Measurements]:
    """Observables and basis of each chain."""
    return [collected(measure(theory, c, probes, workers), len(c)) for c in chains]


def estimate_all(
    theory: Theory,
    chains: Sequence[Array],
    measured: Chains,
    method: str = "generator",
    observable: str | None = None,
    workers: Workers = ALONE,
) -> xr.Dataset:
    """The estimates of one method, at its default settings."""
    name, ladders = chosen_observable(theory, method, observable), measured
    if method in LADDERS:
        options = (name, LADDERS[method], workers)
        ladders = [collected(variates(theory, c, *options), len(c)) for c in chains]
    return estimate(theory, measured, ladders, method, name).dataset()
