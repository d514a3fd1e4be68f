"""Measurements and variates of one chain, a block of draws at a time.

``fields`` may be an array or a variable of an open file: it is only ever sliced.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array, Block
from sdcv.pipeline.datasets import chain_of
from sdcv.sampling.progress import slices
from sdcv.theories.protocol import Theory

Function = Callable[[Array], Block]


def _blocks(
    theory: Theory, fields: Array, function: Function, label: str | None
) -> Iterator[Block]:
    for part in slices(len(fields), theory.block_draws, label):
        yield function(np.asarray(fields[part]))


def measure(
    theory: Theory, fields: Array, probes: bool = False, label: str | None = None
) -> Iterator[Block]:
    """The observables and the basis."""
    return _blocks(theory, fields, partial(theory.measure, probes=probes), label)


def variates(
    theory: Theory,
    fields: Array,
    observable: str,
    count: int | None = None,
    label: str | None = None,
) -> Iterator[Block]:
    """An observable's ladder, or its first ``count`` variates."""
    return _blocks(theory, fields, theory.ladder(observable, count), label)


def collected(theory: Theory, blocks: Iterable[Block], draws: int) -> xr.Dataset:
    """The blocks of one chain, held in memory."""
    whole: Block = {}
    done = 0
    for block in blocks:
        for name, values in block.items():
            if name not in whole:
                whole[name] = np.empty((draws, *values.shape[1:]))
            whole[name][done : done + len(values)] = values
        done += len(values)
    return chain_of(theory.columns, whole, **theory.attrs)
