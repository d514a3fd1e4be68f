"""The estimates Dataset, which every method and every model returns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from sdcv.arrays import Array
from sdcv.datasets import Variable, build, padded, tau_axis


def draw_axes(lengths: Sequence[int]) -> dict[str, Variable]:
    """The coordinates ``chain`` and ``draw``."""
    return {
        "chain": ("chain", np.arange(len(lengths)), "chain number"),
        "draw": ("draw", np.arange(max(lengths)), "draw number within the chain"),
    }


def estimates_of(
    raw: Array,
    improved: Array,
    lengths: Sequence[int],
    method: str,
    n_parameters: int,
    extra: dict[str, Variable] | None = None,
    **attrs: Any,
) -> xr.Dataset:
    """``raw`` and ``improved`` are (draw, τ); ``n_parameters`` counts fitted numbers per τ."""
    return build(
        {
            **draw_axes(lengths),
            **tau_axis(raw.shape[1]),
            "raw": ("chain draw tau", padded(raw, lengths), "raw estimator"),
            "improved": (
                "chain draw tau",
                padded(improved, lengths),
                "improved estimator; NaN on draws used only for fitting",
            ),
            **(extra or {}),
        },
        method=method,
        n_parameters=n_parameters,
        **attrs,
    )
