"""The plaquette without fermions, which is the limit of a heavy mass."""

from __future__ import annotations

import numpy as np

from sdcv.deferred import special
from sdcv.theories.schwinger.parameters import Parameters


def quenched_plaquette(model: Parameters) -> float:
    """(1/V) d ln Z/dβ, with Z = Σ_n I_n(β)^V."""
    bessel = special.ive(np.abs(np.arange(-201, 202)), model.beta) / special.ive(0, model.beta)
    weights = bessel[1:-1] ** (model.volume - 1)
    return float(weights @ (bessel[:-2] + bessel[2:]) / 2 / (weights @ bessel[1:-1]))
