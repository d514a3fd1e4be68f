"""What the public functions return."""

from __future__ import annotations

import warnings

from sdcv.deferred import xr
from sdcv.pipeline.datasets import warned, warnings_of
from sdcv.pipeline.summary import no_gain_warnings, summarize


def finished(estimates: xr.Dataset, *cautions: str, depth: int = 3) -> xr.Dataset:
    """The estimates with their summary. What the stages had to say is stored, and warned of."""
    summary = summarize(estimates)
    estimates = warned(estimates, *cautions, *no_gain_warnings(summary))
    for line in warnings_of(estimates):
        warnings.warn(line, stacklevel=depth)
    return estimates.assign(summary)
