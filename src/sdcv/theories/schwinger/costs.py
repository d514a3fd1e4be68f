"""The memory and time of the Schwinger model's stages. The constants are fitted to measurements."""

from functools import partial

from sdcv.theories.costs import MEASURE, SAMPLE, Cost, Costs
from sdcv.theories.schwinger.action import BANDED_WIDTHS
from sdcv.theories.schwinger.eta import MOST_SLICES
from sdcv.theories.schwinger.kernel import SMALLEST_NESTED
from sdcv.theories.schwinger.ladders import PION, Jump, ValenceLangevin, ladders_at
from sdcv.theories.schwinger.observables import LARGEST_PROBED
from sdcv.theories.schwinger.parameters import Parameters


def _force_seconds(model: Parameters) -> float:
    block = 2 * model.spins * model.nx
    if model.fermions == "staggered" and model.nx in BANDED_WIDTHS:
        return 1e-4 + 5e-7 * model.volume + 4e-10 * model.volume * model.nx**2
    by_blocks = 4e-5 * model.nt + 1e-9 * model.spins * model.volume * block**2
    return min(by_blocks, 2e-3 + 1e-5 * model.volume + 2e-8 * model.volume**1.5)


def _eta_cost(model: Parameters, stage: str) -> Cost:
    forces = 3 + min(model.nt, MOST_SLICES) * (model.mass > 0)
    return Cost(1e8 + 3e4 * model.volume, forces * _force_seconds(model) + 3e-6 * model.volume)


def _cost(model: Parameters, stage: str) -> Cost:
    order, block = model.spins * model.volume, 2 * model.spins * model.nx
    force, inverting = _force_seconds(model), 2e-8 * order**2 + 5e-10 * order**2 * block
    dense_bytes = 64 * order**2 + 100 * model.volume**2
    if stage == SAMPLE:
        forces = (22 if model.volume >= SMALLEST_NESTED else 40) * bool(model.flavours)
        return Cost(3e4 * model.volume, forces * force + 5e-3 + 1e-5 * model.volume)
    if stage in ("eta_variates", "raw_eta"):
        return _eta_cost(model, stage)
    if stage == MEASURE:
        probe_bytes = dense_bytes if model.volume <= LARGEST_PROBED else 0
        return Cost(1e8 + 200 * order * block + probe_bytes, 5 * force + 1.5 * inverting)
    rungs = {rung for ladder in ladders_at(model).values() for rung in ladder}
    pions = 2 * sum(isinstance(r, Jump) and r.function is PION and not r.shift for r in rungs)
    valences = len({rung.valence for rung in rungs if isinstance(rung, ValenceLangevin)})
    return Cost(
        1e8 + dense_bytes,
        5 * force + pions * inverting + valences * (2 * inverting + 2e-7 * model.volume**2),
    )


def costs(model: Parameters) -> Costs:
    """At these parameters."""
    return Costs(max(1, 2**17 // (model.spins * model.volume) ** 2), partial(_cost, model))


def eta_costs(model: Parameters) -> Costs:
    """Where only the η is measured."""
    return Costs(max(1, 2**11 // model.volume), partial(_eta_cost, model))
