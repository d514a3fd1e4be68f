"""What a draw costs the sampler, and how much that depends on the seed."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import Any

from sdcv.deferred import pd
from sdcv.pipeline.sample import new_chain
from sdcv.statistics.autocorrelation import integrated_time
from sdcv.study.benchmarks.timing import seconds, unit_call
from sdcv.theories.registry import theory_of


def by_seed(points: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each key of the ``points`` and each of its seeds, from 1. The warm-up counts."""
    rows = []
    for key, entry in points.items():
        for seed in range(1, entry["seeds"] + 1):
            chain, start = new_chain(theory_of(key), seed), time.process_time()
            fields = chain.draw(entry["draws"])
            used = time.process_time() - start
            rows.append(
                {
                    "key": key,
                    "seed": seed,
                    "draws": len(fields),
                    "thinning": chain.thinning,
                    "acceptance": chain.acceptance,
                    "slowest_tau_int": integrated_time([chain.monitor(fields)]).max(),
                    "draw_U26": used / len(fields) / seconds(unit_call()),
                }
            )
    return pd.DataFrame(rows)
