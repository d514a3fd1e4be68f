"""The memory and time of the Thirring model's stages. The constants are fitted to measurements."""

import math
from functools import partial

from sdcv.theories.costs import MEASURE, SAMPLE, Cost, Costs
from sdcv.theories.thirring.kernel import prefers_trajectories
from sdcv.theories.thirring.parameters import Parameters
from sdcv.theories.thirring.propagator import is_dissected


def _cost(model: Parameters, stage: str) -> Cost:
    volume, extent = model.volume, max(model.nt, model.nx)
    factor_bytes = 32 * volume * extent  # of one block factorisation, or of the wall solutions
    solve_seconds = 2e-6 * volume + 5e-9 * volume * extent**2
    if stage == SAMPLE and prefers_trajectories(model):
        iterations = 1 + math.sqrt(max(model.g2, 0.1)) / model.mass
        return Cost(2 * factor_bytes, 5e-7 * volume**1.25 * iterations)
    if stage == SAMPLE:
        return Cost(2 * factor_bytes, 6 * solve_seconds)
    if stage in ("pion_variates", "raw_pion"):
        share = 0.1 if stage == "raw_pion" else 1
        return Cost(1e8 + 14 * factor_bytes, share * solve_seconds * (8 + 1.5 * model.nt))
    if stage in ("smeared_variates", "raw_smeared"):  # it solves for all of G
        return Cost(1e8 + 64 * volume**2 * model.block_draws, 20 * solve_seconds + 2e-7 * volume**2)
    if is_dissected(model.nt, model.nx):
        front_bytes, solve_seconds = 800 * volume * math.log2(extent), 1e-7 * volume * extent
        held, solves = (2, 5) if stage == MEASURE else (3, 25)
        return Cost(held * (front_bytes + factor_bytes), solves * solve_seconds)
    held, solves = (10, 3) if stage == MEASURE else (18, 7)
    return Cost(held * factor_bytes, solves * solve_seconds)


def costs(model: Parameters) -> Costs:
    """At these parameters."""
    return Costs(model.block_draws, partial(_cost, model))
