"""What one draw costs each method, for the table of what the methods buy."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array
from sdcv.lattice.basis import angle_basis
from sdcv.pipeline.datasets import build
from sdcv.pipeline.estimate import LADDERS
from sdcv.pipeline.sample import new_chain
from sdcv.study.benchmarks.timing import seconds
from sdcv.theories.thirring import action as thirring
from sdcv.theories.thirring.theory import ThirringTheory


def costs(theory: ThirringTheory, seed: int) -> xr.Dataset:
    """CPU seconds for one kept draw, and for all that each estimator measures on it."""
    model, chain = theory, new_chain(theory, seed)
    fields = chain.draw(model.block_draws)
    short, full = (theory.ladder("fermion", LADDERS[name]) for name in ("generator8", "generator"))

    def raw() -> Array:
        return thirring.correlator(thirring.sea_propagator(model, fields))

    def with_basis() -> tuple[Array, Array]:
        sea = thirring.sea_propagator(model, fields)
        return thirring.correlator(sea), angle_basis(
            fields, thirring.action_gradient(model, fields, sea)
        )

    measuring = {"raw": seconds(raw), **dict.fromkeys(theory.methods, seconds(with_basis))}
    measuring["generator8"] = seconds(lambda: (with_basis(), short(fields)))
    measuring["generator"] = seconds(lambda: (with_basis(), full(fields)))
    return build(
        {
            "sampling": ("", seconds(lambda: chain.draw(10)) / 10, "CPU seconds for a kept draw"),
            "estimator": ("estimator", list(measuring), "estimator"),
            "measuring": (
                "estimator",
                np.array(list(measuring.values())) / len(fields),
                "CPU seconds to measure a draw",
            ),
        },
        key=theory.key,
    )
