"""The table of a user's own ensembles."""

from __future__ import annotations

from typing import Any

from sdcv.deferred import pd
from sdcv.pipeline.datasets import Datasets
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import companions_of, count_of_draws, is_a_number, summarize
from sdcv.study.analysis.claims import pair
from sdcv.study.analysis.masses import mass_columns


def table(estimates: Datasets) -> pd.DataFrame:
    """For each ensemble: a row for its correlator with the mass, and one for each other number."""
    rows: list[dict[str, Any]] = []
    for one in estimates:
        summary, known = summarize(one), Metadata.of(one.attrs)
        shared = {"key": known.key, "draws": count_of_draws(one)}
        for name in ("", *(name for name in companions_of(one) if is_a_number(one, name))):
            row: dict[str, Any] = shared | {"observable": name or known.particle}
            row["gain"], row["gain_error"] = pair(summary, f"{name or 'median'}_gain")
            if name:
                row["mean"], row["mean_error"] = pair(summary, f"{name}_mean")
            elif known.mass_shape:
                row |= mass_columns(one)
            rows.append(row)
    return pd.DataFrame(rows).fillna({"warning": ""})
