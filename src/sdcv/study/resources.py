"""Memory and time that each kind of job asks of a cluster.

The terms follow the algorithms, with constants measured on one core of an AMD EPYC.
Each job's log ends with what it used.
"""

import math

from sdcv.fitting.dense import dense_bytes
from sdcv.models.parameters import Parameters
from sdcv.sampling.choice import prefers_trajectories

BASE_MB, BASE_SECONDS = 450, 60
MEMORY_MARGIN, TIME_MARGIN = 1.25, 4


def _needs(stage: str, nt: int, nx: int, draws: int) -> tuple[float, float]:
    """Bytes and seconds beyond those of starting Python."""
    volume, extent = nt * nx, max(nt, nx)
    blocks = 32 * volume * extent  # bytes of one block factorisation, or of the wall solutions
    solve = 2e-6 * volume + 5e-9 * volume * extent**2  # seconds for one propagator
    basis = 32 * volume * draws  # bytes of the basis on every draw
    smaller = min(draws, 4 * volume)
    dense = dense_bytes(draws, 4 * volume)
    return {
        "sample": (2 * blocks, 2 * solve * (3 * draws + 300)),
        "import": (2 * basis, 1e-7 * basis),
        "measure": (10 * blocks, 3 * solve * draws),
        "variates": (18 * blocks, 7 * solve * draws),
        "check": (3 * 3200 * volume + 1e8 + 200 * nt * draws, 2e-8 * basis),
        "project": (6 * blocks + 1e8 + 1200 * nt * draws, 2e-8 * (30 * blocks + 5 * basis)),
        "ladder": (800 * nt * draws, 2e-5 * nt * draws),
        "dense": (dense, 1e-10 * basis * (smaller + 100)),
        "lasso": (2 * dense, 1e-7 * nt * basis),
        "scalar": (3 * basis, 2e-8 * basis * extent),
        "analysis": (2000 * nt * draws, 2e-5 * nt * draws),
    }[stage]


def memory_mb(stage: str, nt: int, nx: int, draws: int, attempt: int = 1) -> int:
    """Megabytes to ask for. Each retry doubles them."""
    needed = BASE_MB + MEMORY_MARGIN * _needs(stage, nt, nx, draws)[0] / 1e6
    return math.ceil(needed) << (attempt - 1)


def _minutes(seconds: float, attempt: int) -> int:
    return math.ceil((BASE_SECONDS + TIME_MARGIN * seconds) / 60) << (attempt - 1)


def minutes(stage: str, nt: int, nx: int, draws: int, attempt: int = 1) -> int:
    """Minutes to ask for. Each retry doubles them."""
    return _minutes(_needs(stage, nt, nx, draws)[1], attempt)


def sampling_minutes(model: Parameters, draws: int, attempt: int = 1) -> int:
    """The same for a chain, whose cost depends on the kernel that runs."""
    if not prefers_trajectories(model):
        return minutes("sample", model.nt, model.nx, draws, attempt)
    iterations = 1 + math.sqrt(max(model.g2, 0.1)) / model.mass
    return _minutes(5e-7 * model.volume**1.25 * iterations * (draws + 150), attempt)
