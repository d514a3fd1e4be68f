"""Why draws fail the identities: try other parameters and layouts on some of them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array, Block
from sdcv.pipeline.check import identity_scores
from sdcv.pipeline.in_memory import measure_all
from sdcv.sampling.progress import slices
from sdcv.storage.readers.layout import Layout
from sdcv.theories.protocol import Theory

SITE_BUDGET = 150_000
LARGEST_VOLUME = 64 * 64
CLOSE = 10  # in χ²: trials this near the best are not told apart from it


@dataclass(frozen=True)
class _Trial:
    cause: str
    option: str
    theory: Theory
    fields: Array


def _trials(theory: Any, fields: Array, layout: Layout, measured: Block) -> Iterator[_Trial]:
    for cause, option, changes in theory.alternatives(measured):
        with suppress(InputError):
            yield _Trial(cause, option, replace(theory, **changes), fields)
    stored, (_, nt, nx) = layout.stored(fields), theory.shape
    for other in layout.variants():
        if other != layout:
            yield _Trial("the layout", str(other), theory, other.arrange(stored, theory.shape))
    if nt != nx:
        turned = replace(theory, nt=nx, nx=nt)
        yield _Trial("the size", f"--size {nx}x{nt}", turned, layout.arrange(stored, turned.shape))


def _misfit(theory: Theory, fields: Array) -> float:
    """A χ² of the identities; infinite if they fail."""
    try:
        measured = measure_all(theory, [fields])
    except InputError:
        return np.inf
    pointed, whole = identity_scores(theory, measured, measured).values()
    if not (pointed.passed and whole.passed):
        return np.inf
    return float(
        np.sum(pointed.values**2) + np.sqrt(len(whole.values) / 2) * np.mean(whole.values**2)
    )


def _some(chains: Sequence[Array], sites: int) -> Array:
    total = sum(map(len, chains))
    stride = max(1, min(total // 20, -(-total * chains[0][0, 0].size // sites)))
    return np.concatenate([chain[::stride] for chain in chains])


def likely_cause(theory: Theory, chains: Sequence[Array], layout: Layout, measured: Block) -> str:
    """One sentence of advice."""
    options = ", ".join(f"--{name}" for name in theory.options)
    unknown = (
        f"Check {options}, --layout and --time-first, that the angles are in radians, and that "
        "your action is the one in the manual."
    )
    if chains[0][0, 0].size > LARGEST_VOLUME:
        return unknown
    fields = _some(chains, SITE_BUDGET)
    trials = list(_trials(theory, fields, layout, measured))
    steps = slices(len(trials) * len(fields), len(fields), "looking for the cause")
    misfits = np.array([_misfit(t.theory, t.fields) for _, t in zip(steps, trials, strict=False)])
    if not np.isfinite(misfits).any():
        return unknown
    close = [trials[i] for i in np.argsort(misfits)[:3] if misfits[i] <= misfits.min() + CLOSE]
    causes = " or ".join(dict.fromkeys(trial.cause for trial in close))
    options = ", or with ".join(trial.option for trial in close)
    return f"The likely cause is {causes}: the identities hold with {options}."


def assumed_convention(theory: Theory, chains: Sequence[Array], layout: Layout) -> str | None:
    """A note, unless the draws rule out that component 0 is time.

    On a square lattice they never quite do: with the axes exchanged too, that is nearly a symmetry.
    """
    _, nt, nx = theory.shape
    if (
        nt != nx
        and nt * nx <= LARGEST_VOLUME
        and np.isinf(_misfit(theory, _some(chains, SITE_BUDGET // 8)[:, ::-1]))
    ):
        return None
    return (
        f"Note: assumed that component 0 is space, with {layout}, which these draws cannot "
        f"confirm. "
        "If it is time, give --time-first"
    )
