"""What the public functions return."""

import hashlib
import warnings
from collections.abc import Sequence

import numpy as np
import xarray as xr

from sdcv.arrays import Array


def fingerprint(chains: Sequence[Array]) -> str:
    """A name for these draws. pyerrors takes observables of one name to share their draws."""
    digest = hashlib.sha256()
    for chain in chains:
        digest.update(np.ascontiguousarray(chain).data)
    return digest.hexdigest()[:12]


def finished(estimates: xr.Dataset, *checks: xr.Dataset) -> xr.Dataset:
    """The estimates with their summary; what a stage had to say becomes a warning."""
    from sdcv.analysis.gains import summarize  # pyerrors takes seconds to import

    for dataset in (*checks, estimates):
        if "warning" in dataset.attrs:
            warnings.warn(dataset.attrs["warning"], stacklevel=3)
    return estimates.assign(summarize(estimates))
