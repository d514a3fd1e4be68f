"""The common job: open the inputs, call one library function, write what it returns."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from importlib import import_module
from typing import Any

import pandas as pd
import xarray as xr

from sdcv.storage.images import write_figure
from sdcv.storage.netcdf import open_dataset, write_dataset
from sdcv.storage.tables import write_csv, write_latex, write_macros

NOT_DATA = ("code", "check")


def _provenance(opened: Sequence[xr.Dataset], settings: Mapping[str, Any]) -> dict[str, Any]:
    seeds = sorted({str(dataset.attrs["seed"]) for dataset in opened} - {"none"})
    seed = settings.get("seed", int(seeds[0]) if len(seeds) == 1 and seeds[0].isdigit() else None)
    keys = list(dict.fromkeys(d.attrs["key"] for d in opened if "key" in d.attrs))
    attrs = {
        "seed": ",".join(seeds) or "none" if seed is None else seed,
        "settings": dict(settings),
    }
    return attrs | ({"ensembles": keys} if len(keys) > 1 else {})


def _write(result: Any, path: str, attrs: Mapping[str, Any], tell: Callable[[str], None]) -> None:
    if isinstance(result, xr.Dataset):
        if "warning" in result.attrs:
            tell(f"Warning: {path}: {result.attrs['warning']}")
        write_dataset(result, path, **attrs)
    elif isinstance(result, pd.DataFrame):
        (write_csv if path.endswith(".csv") else write_latex)(result, path)
    elif isinstance(result, dict):
        write_macros(result, path)
    else:
        write_figure(result, path)


def apply(snakemake: Any, tell: Callable[[str], None]) -> None:
    """Call ``params.call``, a ``module:function``, with the named inputs and the other params.

    A function with several results returns them under the names of the outputs.
    """
    settings = dict(snakemake.params.items())
    module, name = settings.pop("call").split(":")
    opened: list[xr.Dataset] = []
    with ExitStack() as stack:

        def load(paths: str | Sequence[str]) -> Any:
            if not isinstance(paths, str):
                return [load(path) for path in paths]
            opened.append(stack.enter_context(open_dataset(paths)))
            return opened[-1]

        inputs = {n: load(paths) for n, paths in snakemake.input.items() if n not in NOT_DATA}
        result = getattr(import_module(module), name)(**inputs, **settings)
        named = dict(snakemake.output.items())
        several = isinstance(result, dict) and result.keys() == named.keys()
        parts = (
            {named[n]: result[n] for n in named}
            if several
            else dict.fromkeys(snakemake.output, result)
        )
        for path, part in parts.items():
            _write(part, path, _provenance(opened, settings), tell)
