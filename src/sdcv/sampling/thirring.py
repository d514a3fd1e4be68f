"""The Thirring chain: which kernel runs, and what it watches."""

import numpy as np

from sdcv.arrays import Array
from sdcv.models.parameters import Parameters
from sdcv.sampling.chain import Chain, Kernel
from sdcv.sampling.choice import prefers_trajectories
from sdcv.sampling.hmc import HybridMonteCarlo
from sdcv.sampling.link_sweep import LinkSweep


def choose_kernel(model: Parameters) -> Kernel:
    """The cheaper exact kernel."""
    return HybridMonteCarlo(model) if prefers_trajectories(model) else LinkSweep(model)


def _monitor(fields: Array) -> Array:
    """⟨cos A⟩, the plaquette and the Polyakov loop: from the shortest scale to the longest."""
    space, time = fields[:, 0], fields[:, 1]
    flux = space + np.roll(time, -1, axis=2) - np.roll(space, -1, axis=1) - time
    means = [np.cos(a).reshape(len(fields), -1).mean(axis=1) for a in (fields, flux, time.sum(1))]
    return np.stack(means, axis=1)


def thirring_chain(model: Parameters, rng: np.random.Generator) -> Chain:
    """A chain that starts from a draw of the theory without fermions."""
    return Chain(choose_kernel(model), rng.vonmises(0.0, model.beta, model.shape), rng, _monitor)
