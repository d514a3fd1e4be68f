"""What the zero-mean check looks at first."""

from collections.abc import Sequence

import numpy as np

from sdcv.generator.rates import Variates
from sdcv.lattice.arrays import Block, joined_blocks
from sdcv.theories.thirring.parameters import Parameters


def parameter_tests(chains: Sequence[Block]) -> Variates:
    """The few identities that a wrong g², mass and layout break most."""
    measured = joined_blocks(chains)
    trace = measured["trace"]
    if "probes" not in measured:
        return Variates.plain(trace[:, None])
    light, heavy = measured["probes"].T
    slope = np.cov(heavy, trace, bias=True)[0, 1] / (trace.var() or 1.0)
    return Variates.plain(np.stack([trace, light - heavy, heavy - slope * trace], axis=1))


def suggested_coupling(model: Parameters, measured: Block) -> float:
    """The g² at which the trace identity holds: it is linear in 2/g², with slope -Σ sin² A."""
    slope = 2 * model.volume * measured["mean_sin2"].mean()
    with np.errstate(divide="ignore"):
        return float(2 / (model.beta + measured["trace"].mean() / slope))
