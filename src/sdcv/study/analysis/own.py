"""The tables of a user's own ensembles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sdcv.cautions import cautions_in
from sdcv.deferred import pd, xr
from sdcv.pipeline.datasets import Datasets, warned
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import axes_of, companions_of, count_of_draws, with_summary
from sdcv.statistics.formatting import with_error
from sdcv.study.analysis.columns import BUDGET_COLUMNS, mass_columns, pair

Row = dict[str, Any]
COLUMNS = [
    *("key", "draws", "observable", "gain", "gain_error"),
    *("raw_mass", "raw_mass_error", "raw_p_value", "mass", "mass_error", "p_value"),
    *("raw_mean", "raw_mean_error", "mean", "mean_error"),
    *("warning", "ensemble_warning", "note"),
    *BUDGET_COLUMNS,
]


def _rows(estimates: xr.Dataset, check: xr.Dataset) -> Iterator[Row]:
    """One for the correlator with its mass, and one for each number that was improved with it."""
    result = warned(with_summary(estimates), *cautions_in(check.attrs))
    known = Metadata.of(estimates.attrs)
    shared = {
        "key": known.key,
        "draws": count_of_draws(estimates),
        "ensemble_warning": " | ".join(map(str, cautions_in(result.attrs))),
    }
    row: Row = shared | {"observable": known.particle}
    row["gain"], row["gain_error"] = pair(result, "median_gain")
    if known.mass_shape:
        row |= mass_columns(estimates)
    yield row
    for name in companions_of(estimates):
        if not axes_of(estimates, name):
            row = shared | {"observable": name}
            for column in ("gain", "raw_mean", "mean"):
                row[column], row[f"{column}_error"] = pair(result, f"{name}_{column}")
            yield row


def _in_brief(row: Row) -> Row:
    """As text, narrow enough for the report's first page."""
    if "mass" in row:
        quantity = f"{row['observable']} mass"
        value = f"{with_error(row['mass'], row['mass_error'])}, p = {row['p_value']:.2g}"
    else:
        quantity = row["observable"]
        value = with_error(row["mean"], row["mean_error"]) if "mean" in row else ""
    if row.get("warning") or row["ensemble_warning"]:
        value += ", with a warning"
    elif row.get("note"):
        value += ", with a note"
    return {
        "ensemble": row["key"],
        "quantity": quantity,
        "improved": value,
        "gain": with_error(row["gain"], row["gain_error"]),
    }


def tables(
    estimates: Datasets, checks: Datasets
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The whole table, for CSV and for LaTeX; and then the same in brief."""
    rows = [row for one in zip(estimates, checks, strict=True) for row in _rows(*one)]
    whole = pd.DataFrame(rows, columns=COLUMNS).fillna(
        dict.fromkeys(("warning", "note", "largest_part"), "")
    )
    return whole, whole, pd.DataFrame(map(_in_brief, rows))
