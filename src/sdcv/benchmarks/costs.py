"""What one draw costs each method, for the table of what the methods buy."""

import numpy as np
import xarray as xr

from sdcv.arrays import Array
from sdcv.benchmarks.timing import seconds
from sdcv.datasets import build
from sdcv.estimators.generator import SHORT_LADDER
from sdcv.methods import METHODS
from sdcv.models import thirring
from sdcv.sampling.thirring import thirring_chain
from sdcv.storage.keys import chain_entropy, parse_key
from sdcv.variates.basis import angle_basis
from sdcv.variates.recipe import Recipe


def costs(key: str, seed: int) -> xr.Dataset:
    """CPU seconds for one kept draw, and for all that each estimator measures on it."""
    model = parse_key(key)
    chain = thirring_chain(model, np.random.default_rng(chain_entropy(seed, key, 0)))
    fields = chain.draw(model.block_draws)
    short, full = Recipe(model, SHORT_LADDER), Recipe(model)

    def raw() -> Array:
        return thirring.correlator(thirring.sea_propagator(model, fields))

    def with_basis() -> tuple[Array, Array]:
        sea = thirring.sea_propagator(model, fields)
        return thirring.correlator(sea), angle_basis(
            fields, thirring.action_gradient(model, fields, sea)
        )

    measuring = {"raw": seconds(raw), **dict.fromkeys(METHODS, seconds(with_basis))}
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
        key=key,
    )
