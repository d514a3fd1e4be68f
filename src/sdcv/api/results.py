"""What the public functions return."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Sequence

import numpy as np

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array
from sdcv.pipeline.datasets import warnings_of
from sdcv.pipeline.summary import summarize


def fingerprint(chains: Sequence[Array]) -> str:
    """A name for these draws. pyerrors takes observables of one name to share their draws."""
    digest = hashlib.sha256()
    for chain in chains:
        digest.update(np.ascontiguousarray(chain).data)
    return digest.hexdigest()[:12]


def finished(estimates: xr.Dataset, *checks: xr.Dataset) -> xr.Dataset:
    """The estimates with their summary; what a stage had to say becomes a warning."""
    for dataset in (*checks, estimates):
        for line in warnings_of(dataset):
            warnings.warn(line, stacklevel=3)
    return estimates.assign(summarize(estimates))
