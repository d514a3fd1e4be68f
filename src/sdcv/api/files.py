"""Estimates to and from files."""

from __future__ import annotations

import gzip
from pathlib import Path

from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.pipeline.summary import summarize
from sdcv.storage.atomic import PathLike, writing
from sdcv.storage.netcdf import open_dataset, write_dataset
from sdcv.storage.outputs import CSV_COLUMNS, require_no_configurations
from sdcv.storage.pyerrors_json import pyerrors_json
from sdcv.storage.tables import write_csv

ENDINGS = (".nc", ".csv", ".json", ".json.gz")


def load(path: PathLike) -> xr.Dataset:
    """Read a NetCDF file that sdcv wrote.

    Args:
        path: estimates, a chain, or any other ``.nc`` file of a run.

    Returns:
        All of it, in memory, as an xarray Dataset.
    """
    with open_dataset(path) as dataset:
        return dataset.load()


def ending_of(path: PathLike) -> str:
    """Which of ``ENDINGS`` a name has."""
    for ending in ENDINGS:
        if Path(path).name.lower().endswith(ending):
            return ending
    raise InputError(f"{path}: the name must end in {', '.join(ENDINGS)}")


def save(estimates: xr.Dataset, path: PathLike) -> None:
    """Write estimates to a file. It returns nothing, and never replaces configurations.

    Args:
        estimates: what an ``improve`` or ``load`` returned.
        path: its ending sets the format. ``.nc`` keeps everything. ``.csv`` has the summary, one
            row for each τ. ``.json`` and ``.json.gz`` hold the improved correlator as a pyerrors
            ``Corr``.
    """
    ending_of(path)
    require_no_configurations(Path(path))
    write_estimates(estimates, path)


def write_estimates(estimates: xr.Dataset, path: PathLike) -> None:
    """``save``, whatever is there."""
    ending = ending_of(path)
    if ending == ".nc":
        write_dataset(estimates, path)
    elif ending == ".csv":
        write_csv(summarize(estimates)[CSV_COLUMNS].to_dataframe().reset_index(), path, digits=17)
    else:
        content = pyerrors_json(estimates)
        with writing(path) as partial:
            partial.write_bytes(gzip.compress(content, mtime=0) if ending != ".json" else content)
