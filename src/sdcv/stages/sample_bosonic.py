"""The chain of a φ⁴ or oscillator ensemble."""

import numpy as np

from sdcv.models.oscillator import Oscillator
from sdcv.sampling.scalar import scalar_chain
from sdcv.stages.recording import record
from sdcv.storage.keys import chain_entropy
from sdcv.storage.scalar_keys import parse_bosonic_key


def sample_bosonic(path: str, key: str, seed: int, draws: int) -> None:
    """Write φ. The oscillator is stored as its φ⁴ theory, with φ = x/√a."""
    model = parse_bosonic_key(key)
    if isinstance(model, Oscillator):
        model = model.scalar
    dims = ("t", "x")[: len(model.shape)]
    attrs = {
        "key": key,
        "mass2": model.mass2,
        "quartic": model.quartic,
        "seed": seed,
        "chain_number": 0,
    }
    attrs |= {f"n{dim}": extent for dim, extent in zip(dims, model.shape, strict=True)}
    chain = scalar_chain(model, np.random.default_rng(chain_entropy(seed, key, 0)))
    record(chain, draws, path, {"phi": (dims, "scalar field φ")}, attrs)
