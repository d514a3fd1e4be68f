"""Which Thirring kernel runs. The workflow asks too, so this imports nothing compiled."""

import math

from sdcv.models.parameters import Parameters


def prefers_trajectories(model: Parameters) -> bool:
    """Whether HMC is the cheaper. Per site, a sweep costs nx² and a trajectory about g/m."""
    return model.nx >= 16 and model.nx * model.mass >= 5 * math.sqrt(max(1, model.g2 / 0.1))
