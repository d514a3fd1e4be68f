"""The stages one after another, for chains that are held in memory."""

from __future__ import annotations

from collections.abc import Sequence

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array
from sdcv.pipeline.datasets import Chains
from sdcv.pipeline.estimate import BASIS_FITS, LADDERS, estimate, require_method
from sdcv.pipeline.measure import collected, measure, variates
from sdcv.statistics.dense import require_memory
from sdcv.statistics.limits import require_draws
from sdcv.theories.protocol import Theory


def require_feasible(theory: Theory, lengths: Sequence[int], method: str) -> None:
    """Refuse, before any long work, what could not be finished."""
    require_method(method, theory.methods)
    require_draws(lengths)
    if method in BASIS_FITS:
        require_memory(sum(lengths), theory.basis_size)


def measure_all(
    theory: Theory, chains: Sequence[Array], probes: bool = True, progress: bool = False
) -> list[xr.Dataset]:
    """Observables and basis, in one Dataset a chain."""
    label = "measuring" if progress else None
    return [collected(theory, measure(theory, c, probes, label), len(c)) for c in chains]


def estimate_all(
    theory: Theory,
    chains: Sequence[Array],
    measured: Chains,
    method: str = "generator",
    observable: str | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """The estimates of one method, at its default settings."""
    name, ladders = observable or next(iter(theory.observables)), measured
    if method in LADDERS:
        options = (name, LADDERS[method], "variates" if progress else None)
        ladders = [collected(theory, variates(theory, c, *options), len(c)) for c in chains]
    return estimate(theory, measured, ladders, method, name)
