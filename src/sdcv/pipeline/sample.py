"""The first stage: a theory's chain."""

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.sampling.chain import Chain, Kernel
from sdcv.sampling.sampler import Sampler
from sdcv.theories.keys import chain_entropy
from sdcv.theories.protocol import Theory


def _kernel(sampler: Sampler, name: str | None) -> Kernel:
    return next((kernel for kernel in sampler.earlier if kernel.name == name), sampler.kernel)


def new_chain(theory: Theory, seed: int, number: int = 0, kernel: str | None = None) -> Chain:
    """Chain ``number`` of an ensemble, not yet warmed up. ``kernel`` names one that began it."""
    rng = np.random.default_rng(chain_entropy(seed, theory.action_digest or theory.key, number))
    sampler = theory.sampler()
    return Chain(_kernel(sampler, kernel), sampler.start(rng), rng, sampler.monitor)


def continued_chain(
    theory: Theory,
    seed: int,
    number: int,
    last: Array,
    draws: int,
    thinning: int,
    kernel: str | None = None,
) -> Chain:
    """The same after ``draws`` draws whose state is lost: from the last, on a fresh stream."""
    rng = np.random.default_rng(chain_entropy(seed, f"{theory.key} after {draws}", number))
    sampler = theory.sampler()
    return Chain(_kernel(sampler, kernel), last, rng, sampler.monitor, thinning)
