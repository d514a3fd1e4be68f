"""Measurements and variates of the chain in a file, with flat memory."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any

from sdcv.deferred import xr
from sdcv.lattice.arrays import Block, Columns
from sdcv.pipeline.measure import measure, variates
from sdcv.storage.netcdf import write_chain
from sdcv.theories.protocol import Theory


def _record(
    theory: Theory, chain: xr.Dataset, blocks: Iterable[Block], outputs: Mapping[str, Columns]
) -> None:
    attrs = theory.attrs | {name: chain.attrs[name] for name in ("seed", "chain_number")}
    with ExitStack() as stack:
        writers = [
            stack.enter_context(write_chain(path, columns, chain.sizes["draw"], attrs))
            for path, columns in outputs.items()
        ]
        for block in blocks:
            for writer in writers:
                writer.append(block)


def measure_chain(theory: Theory, chain: xr.Dataset, job: Any) -> None:
    """Write the observables and the basis. Users' draws, which have no seed, get the probes."""
    fields: Any = chain[theory.field].variable
    blocks = measure(theory, fields, chain.attrs["seed"] == "none", f"{theory.key}, measuring")
    columns = dict(theory.columns)
    basis = {"basis": columns.pop("basis")}
    _record(theory, chain, blocks, {job.output.measurements: columns, job.output.basis: basis})


def ladder_chain(theory: Theory, chain: xr.Dataset, job: Any) -> None:
    """Write the ladder of the observable whose folder the job names."""
    fields: Any = chain[theory.field].variable
    (name,) = (n for n, o in theory.observables.items() if o.folder == job.wildcards.folder)
    blocks = variates(theory, fields, name, None, f"{theory.key}, {name} variates")
    _record(theory, chain, blocks, {job.output[0]: theory.columns})
