"""One chain of a Thirring ensemble."""

from dataclasses import asdict

import numpy as np

from sdcv.sampling.thirring import thirring_chain
from sdcv.stages.recording import record
from sdcv.storage.keys import chain_entropy, parse_key
from sdcv.storage.netcdf import FIELD


def sample(path: str, key: str, number: int, seed: int, draws: int) -> None:
    """Write chain ``number`` of the ensemble ``key``."""
    model = parse_key(key)
    chain = thirring_chain(model, np.random.default_rng(chain_entropy(seed, key, number)))
    record(
        chain,
        draws,
        path,
        FIELD,
        {"key": key, **asdict(model), "seed": seed, "chain_number": number},
    )
