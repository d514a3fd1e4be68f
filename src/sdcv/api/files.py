"""Estimates to and from files."""

from __future__ import annotations

import gzip
import json
from pathlib import Path

from sdcv.deferred import xr
from sdcv.errors import InputError
from sdcv.pipeline.summary import summarize, to_pyerrors
from sdcv.storage.atomic import PathLike, writing
from sdcv.storage.netcdf import open_dataset, write_dataset
from sdcv.storage.tables import write_csv

ENDINGS = (".nc", ".csv", ".json", ".json.gz")
CSV_COLUMNS = ["raw_mean", "raw_mean_error", "mean", "mean_error", "gain", "gain_error"]


def load(path: PathLike) -> xr.Dataset:
    """Any NetCDF file that sdcv wrote, in memory."""
    with open_dataset(path) as dataset:
        return dataset.load()


def ending_of(path: PathLike) -> str:
    """Which of ``ENDINGS`` a name has."""
    for ending in ENDINGS:
        if Path(path).name.lower().endswith(ending):
            return ending
    raise InputError(f"{path}: the name must end in {', '.join(ENDINGS)}")


def _pyerrors_json(estimates: xr.Dataset) -> bytes:
    from pyerrors.input.json import create_json_string

    description = {name: str(value) for name, value in estimates.attrs.items()}
    document = json.loads(create_json_string([to_pyerrors(estimates)], description))
    private = ("who", "host", "date")  # pyerrors records the user and the machine
    return json.dumps({name: v for name, v in document.items() if name not in private}).encode()


def save(estimates: xr.Dataset, path: PathLike) -> None:
    """Write estimates in the format that the name ends with.

    ``.nc`` keeps everything. ``.csv`` has the summary, one row for each τ. ``.json`` and
    ``.json.gz`` hold the improved correlator as a pyerrors ``Corr``.
    """
    ending = ending_of(path)
    if ending == ".nc":
        write_dataset(estimates, path)
    elif ending == ".csv":
        write_csv(summarize(estimates)[CSV_COLUMNS].to_dataframe().reset_index(), path, digits=17)
    else:
        content = _pyerrors_json(estimates)
        with writing(path) as partial:
            partial.write_bytes(gzip.compress(content, mtime=0) if ending != ".json" else content)
