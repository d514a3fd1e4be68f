"""The memory and time of the Schwinger model's stages. The constants are fitted to measurements."""

from functools import partial

from sdcv.theories.costs import MEASURE, SAMPLE, Cost, Costs
from sdcv.theories.schwinger.observables import LARGEST_PROBED
from sdcv.theories.schwinger.parameters import Parameters


def _cost(model: Parameters, stage: str) -> Cost:
    order, block = model.spins * model.volume, 2 * model.spins * model.nx
    factorising, inverting = 1e-3 + 2e-9 * order * block**2, 1e-9 * order**2 * block
    dense_bytes = 48 * order**2 + 100 * model.volume**2
    if stage == SAMPLE:
        return Cost(100 * order * block, 60 * factorising)
    if stage == MEASURE:
        probe_bytes = dense_bytes if model.volume <= LARGEST_PROBED else 0
        return Cost(1e8 + 200 * order * block + probe_bytes, 8 * factorising + 4 * inverting)
    return Cost(1e8 + dense_bytes, 10 * factorising + 14 * inverting + 2e-9 * model.volume**3)


def costs(model: Parameters) -> Costs:
    """At these parameters."""
    return Costs(max(1, 2**17 // (model.spins * model.volume) ** 2), partial(_cost, model))
