"""Many small ensembles, each sampled, improved and compared with exact values."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sdcv.analysis.coverage import coverage
from sdcv.progress import slices
from sdcv.sampling.thirring import thirring_chain
from sdcv.storage.keys import chain_entropy, parse_key


def coverage_study(
    key: str, seed: int, ensembles: int, draws: int, correlator: Sequence[float], condensate: float
) -> xr.Dataset:
    """Ensemble n is chain n of ``key``, thermalised on its own."""
    model = parse_key(key)
    seeds = (
        chain_entropy(seed, key, part.start // draws)
        for part in slices(ensembles * draws, draws, f"{key}, coverage")
    )
    fields = (
        thirring_chain(model, np.random.default_rng(entropy)).draw(draws) for entropy in seeds
    )
    return coverage(model, fields, correlator, condensate).assign_attrs(key=key)
