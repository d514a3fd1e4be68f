"""What a draw of a user's model costs, against its extent in time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from sdcv.deferred import pd
from sdcv.pipeline.sample import new_chain
from sdcv.study.benchmarks.timing import peak_megabytes, seconds, unit_call
from sdcv.theories.fermions.theory import FileModel
from sdcv.theories.fermions.variates import measured, variates

SPACE = "8x8"
SETTLING_SWEEPS = 5


def growth(model: str, extents: Sequence[int], seed: int) -> pd.DataFrame:
    """The Thirring model in the file ``model``. The shortest lattice's chain gives the thinning."""
    theories = [FileModel.named(Path(model), {"size": f"{nt}x{SPACE}"}) for nt in sorted(extents)]
    tuned, rng, rows = new_chain(theories[0], seed), np.random.default_rng(seed), []
    tuned.draw(1)
    for theory in theories:
        sampler = theory.sampler()
        for name in sampler.kernel.tuned:
            setattr(sampler.kernel, name, getattr(tuned.kernel, name))
        field = sampler.start(rng)
        for _ in range(SETTLING_SWEEPS):
            field = sampler.kernel.step(field, rng)[0]
        calls: dict[str, Callable[[], object]] = {
            "sampling": partial(sampler.kernel.step, field, rng),
            "measuring": partial(measured, theory.model, field[None]),
            "variates": partial(variates, theory.model, field[None]),
        }
        unit = seconds(unit_call())
        costs = {f"{name}_U26": seconds(call) / unit for name, call in calls.items()}
        costs["sampling_U26"] *= tuned.thinning
        rows.append(
            {
                "lattice": f"{theory.parameters['nt']}x{SPACE}",
                **costs,
                "draw_U26": sum(costs.values()),
                "peak_MB": max(map(peak_megabytes, calls.values())),
                "dense_inverse_MB": 16e-6 * theory.model.structure.order**2,
            }
        )
    return pd.DataFrame(rows)
