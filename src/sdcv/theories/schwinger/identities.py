"""What the zero-mean check looks at first, and whether the charge moves."""

import numpy as np

from sdcv.lattice.arrays import Array, Block
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.theories.schwinger.parameters import Parameters

FEWEST_CHANGES = 10


def is_frozen(charge: Array) -> bool:
    """Whether Q has too few independent values to weigh its sectors."""
    if np.count_nonzero(np.diff(charge)) < min(FEWEST_CHANGES, len(charge) / 20):
        return True
    return bool(
        len(charge) < 2 * FEWEST_CHANGES * integrated_time([charge[:, None]])[0] - FEWEST_CHANGES
    )


def pole_warnings(model: Parameters) -> list[str]:
    """Near a zero mode λ the pion grows as 1/λ², and the weight falls only as |λ|^flavours."""
    if model.mass > 0 or model.flavours > 1:
        return []
    return [
        f"with flavours = {model.flavours:g} at a Wilson mass of 0 or less, the determinant does "
        "not cancel the poles of the pion. If these draws can have zero modes, it has no mean"
    ]


def pointed_variates(measured: Block) -> Array:
    """The identity of β; then those of the fermions, less what they share with it."""
    trace = measured["trace"][:, None]
    if "probes" not in measured:
        return trace
    probes, centred = measured["probes"], trace - trace.mean()
    slopes = centred.T @ probes / (float(np.sum(centred**2)) or 1.0)
    jumps = [] if is_frozen(measured["charge"]) else [measured["jumps"]]
    return np.hstack([trace, probes - trace * slopes, *jumps])


def suggested_beta(beta: float, measured: Block) -> float:
    """The β at which its identity holds, which is linear in it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(beta - measured["trace"].mean() / measured["trace_slope"].mean())
