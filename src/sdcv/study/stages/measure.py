"""Measurements and variates of the chain in a file, with flat memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from itertools import islice
from typing import Any

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Block, Columns
from sdcv.pipeline.measure import measure, variates
from sdcv.pipeline.measurements import NUMBER, Measurements
from sdcv.pipeline.screen import signature_of
from sdcv.pipeline.workers import Workers
from sdcv.storage.netcdf import write_chain
from sdcv.theories.protocol import Theory

GATHERED_NUMBERS = 2**18
INHERITED = ("seed", "chain_number", "warning")
KNOWN_BY: Columns = {"signature": (("entry",), "a few numbers that tell draws apart"), **NUMBER}


def _gathered(blocks: Iterable[Block]) -> Iterator[Block]:
    """Small blocks joined, since each access to a file has a fixed cost."""
    rest = iter(blocks)
    for first in rest:
        size = sum(values.size for values in first.values())
        group = [first, *islice(rest, GATHERED_NUMBERS // size)]
        yield {name: np.concatenate([block[name] for block in group]) for name in first}


def _record(
    theory: Theory, chain: Measurements, blocks: Iterable[Block], outputs: Mapping[str, Columns]
) -> None:
    attrs = theory.attrs | {name: chain.attrs[name] for name in INHERITED if name in chain.attrs}
    with ExitStack() as stack:
        writers = [
            stack.enter_context(write_chain(path, columns, chain.draws, attrs))
            for path, columns in outputs.items()
        ]
        for block in blocks:
            for writer in writers:
                writer.append(block)


def _labelled(theory: Theory, chain: Measurements, blocks: Iterable[Block]) -> Iterator[Block]:
    done = 0
    for block in _gathered(blocks):
        part = slice(done, done := done + len(block["basis"]))
        block["signature"] = signature_of(chain.column(theory.field)[part], theory.invariants)
        yield block | {name: chain.column(name)[part] for name in NUMBER if name in chain}


def measure_chain(theory: Theory, chain: Measurements, job: Any) -> None:
    """Write the observables and the basis. Users' draws, which have no seed, get the probes."""
    fields = chain.column(theory.field)
    workers = Workers(label=f"{theory.key}, measuring")
    blocks = _labelled(
        theory, chain, measure(theory, fields, chain.attrs["seed"] == "none", workers)
    )
    columns = theory.columns | KNOWN_BY
    basis = {"basis": columns.pop("basis")}
    _record(theory, chain, blocks, {job.output[0]: columns, job.output[1]: basis})


def observable_in(theory: Theory, folder: str) -> str:
    """The observable whose ladder a folder holds."""
    for name, observable in theory.observables.items():
        if folder in (observable.folder, f"raw_{name}"):
            return name
    raise InputError(f"{theory.key} has no folder {folder}")


def ladder_chain(theory: Theory, chain: Measurements, job: Any) -> None:
    """Write the ladder of the observable whose folder the job names; in ``raw_``, none of it."""
    fields = chain.column(theory.field)
    name = observable_in(theory, folder := job.wildcards["folder"])
    blocks = variates(
        theory,
        fields,
        name,
        0 if folder.startswith("raw_") else None,
        Workers(label=f"{theory.key}, {name} variates"),
    )
    _record(theory, chain, _gathered(blocks), {job.output[0]: theory.columns})
