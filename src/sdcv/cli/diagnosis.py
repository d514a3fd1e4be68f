"""Why draws fail the identities: try other couplings, masses and layouts on some of them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.pipeline.check import identity_scores
from sdcv.pipeline.in_memory import measure_all
from sdcv.sampling.progress import slices
from sdcv.storage.readers.layout import Layout
from sdcv.theories.thirring.theory import ThirringTheory

SITE_BUDGET = 150_000
LARGEST_VOLUME = 64 * 64
MASS_FACTORS = (0.1, 0.25, 0.5, 2, 4, 10)
CLOSE = 10  # in χ²: trials this near the best are not told apart from it
UNKNOWN = (
    "Check --g2, --mass, --layout and --time-first, that the angles are in radians, and that "
    "the action is -(2/g²) Σ cos A - log det D."
)


@dataclass(frozen=True)
class _Trial:
    cause: str
    option: str
    model: ThirringTheory
    fields: Array


def _trials(model: ThirringTheory, fields: Array, layout: Layout, g2: float) -> Iterator[_Trial]:
    with suppress(InputError):
        yield _Trial("the coupling", f"--g2 {g2:.3g}", replace(model, g2=g2), fields)
    for mass in (factor * model.mass for factor in MASS_FACTORS):
        with suppress(InputError):
            yield _Trial("the mass", f"--mass near {mass:.2g}", replace(model, mass=mass), fields)
    stored = layout.stored(fields)
    for other in Layout.every():
        if other != layout:
            yield _Trial("the layout", str(other), model, other.arrange(stored, model))
    if model.nt != model.nx:
        turned = replace(model, nt=model.nx, nx=model.nt)
        yield _Trial(
            "the size", f"--size {turned.nt}x{turned.nx}", turned, layout.arrange(stored, turned)
        )


def _misfit(trial: _Trial) -> float:
    """A χ² of the identities; infinite if they fail."""
    measured = measure_all(trial.model, [trial.fields])
    pointed, whole = identity_scores(trial.model, measured, measured).values()
    if not (pointed.passed and whole.passed):
        return np.inf
    return float(
        np.sum(pointed.values**2) + np.sqrt(len(whole.values) / 2) * np.mean(whole.values**2)
    )


def likely_cause(model: ThirringTheory, chains: Sequence[Array], layout: Layout, g2: float) -> str:
    """One sentence of advice; ``g2`` is the coupling that the data suggest."""
    if model.volume > LARGEST_VOLUME:
        return UNKNOWN
    stride = -(-sum(map(len, chains)) * model.volume // SITE_BUDGET)
    fields = np.concatenate([chain[::stride] for chain in chains])
    trials = list(_trials(model, fields, layout, g2))
    steps = slices(len(trials) * len(fields), len(fields), "looking for the cause")
    misfits = np.array([_misfit(trial) for _, trial in zip(steps, trials, strict=False)])
    if not np.isfinite(misfits).any():
        return UNKNOWN
    close = [trials[i] for i in np.argsort(misfits)[:3] if misfits[i] <= misfits.min() + CLOSE]
    causes = " or ".join(dict.fromkeys(trial.cause for trial in close))
    options = ", or with ".join(trial.option for trial in close)
    return f"The likely cause is {causes}: the identities hold with {options}."
