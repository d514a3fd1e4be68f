"""The one place where coefficients meet draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdcv.cautions import Caution
from sdcv.lattice.arrays import Array, Variable
from sdcv.statistics.splits import Split

Fit = Callable[[Array, Array, float], Array]
"""From centred variates, the centred observable and the count of independent draws to
coefficients (τ, variate). Variates are (draw, variate), or (draw, τ, variate)."""


@dataclass(frozen=True)
class Subtraction:
    """``improved`` is (draw, τ), NaN where no split applies; ``coefficients`` (split, τ, k)."""

    improved: Array
    coefficients: Array
    fitting_draws: int


@dataclass(frozen=True)
class Fitted:
    """What a method makes of an observable: ``improved`` (draw, τ), by so many numbers a τ."""

    improved: Array
    parameters: int
    fitting_draws: int | None = None
    """For a method that holds draws out to fit on."""
    settings: dict[str, Any] = field(default_factory=dict)
    """The method's own, to be recorded."""
    cautions: tuple[Caution, ...] = ()
    variables: dict[str, Variable] = field(default_factory=dict)
    details: dict[str, Variable] = field(default_factory=dict)
    """More than the estimates keep, for a file of its own."""
    left_out: str | None = None
    """Which variates were left out for their poles, in words."""
    has_constant: bool = False
    """Whether the fit has found that a constant lies under the correlator."""


def subtract(observable: Array, variates: Array, splits: Sequence[Split], fit: Fit) -> Subtraction:
    """O - c·F on each split's receiving draws, with c fitted on its other draws.

    The fit sees centred data, but c multiplies the uncentred F, whose true mean is zero. A split
    with nothing to fit on has c = 0.
    """
    improved = np.full(observable.shape, np.nan)
    fitted = []
    for split in splits:
        if not len(split.train):
            improved[split.test] = observable[split.test]
            fitted.append(np.zeros((observable.shape[1], variates.shape[-1])))
            continue
        inputs, target = variates[split.train], observable[split.train]
        inputs -= inputs.mean(axis=0)
        coefficients = fit(inputs, target - target.mean(axis=0), split.independent)
        del inputs
        if variates.ndim == 2:
            noise = variates[split.test] @ coefficients.T
        else:
            noise = np.einsum("dtk,tk->dt", variates[split.test], coefficients)
        improved[split.test] = observable[split.test] - noise
        fitted.append(coefficients)
    return Subtraction(improved, np.stack(fitted), min(len(split.train) for split in splits))
