"""Between Datasets and the plain arrays that the numerical layers take.

A *chain* is a Dataset whose variables start with ``draw``. It may be backed by a file, so
large variables are read through ``blocks_of``.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array, Block, Columns, Variable

Chains = Sequence["xr.Dataset"]

BLOCK_BYTES = 2**25
NUMBER: Columns = {"configuration": ((), "the number that the user's files give a draw")}
INHERITED = (
    "key",
    "nt",
    "nx",
    "g2",
    "mass",
    "beta",
    "fermions",
    "flavours",
    "mass2",
    "quartic",
    "spacing",
)


def build(variables: Mapping[str, Variable], **attrs: Any) -> xr.Dataset:
    """A Dataset with long names. A variable named after its dimension is a coordinate."""
    return xr.Dataset(
        {
            name: (dims.split(), np.asarray(values), {"long_name": long_name})
            for name, (dims, values, long_name) in variables.items()
        },
        attrs=attrs,
    )


def warnings_of(dataset: xr.Dataset) -> list[str]:
    """The lines of the attribute ``warning``."""
    return str(dataset.attrs.get("warning", "")).splitlines()


def warned(dataset: xr.Dataset, *warnings: str) -> xr.Dataset:
    """The Dataset with more warnings."""
    lines = dict.fromkeys([*warnings_of(dataset), *warnings])
    return dataset.assign_attrs(warning="\n".join(lines)) if lines else dataset


def tau_axis(count: int) -> dict[str, Variable]:
    """The coordinate τ."""
    return {"tau": ("tau", np.arange(count), "time separation τ")}


def chain_of(columns: Columns, block: Block, **attrs: Any) -> xr.Dataset:
    """A chain held in memory."""
    return build(
        {
            name: (" ".join(("draw", *dims)), block[name], long_name)
            for name, (dims, long_name) in columns.items()
            if name in block
        },
        **attrs,
    )


def identity(dataset: xr.Dataset) -> dict[str, Any]:
    """The attributes that say which ensemble a Dataset belongs to."""
    return {name: dataset.attrs[name] for name in INHERITED if name in dataset.attrs}


def block_of(chains: Chains) -> Block:
    """The measurements on all draws, without the large basis."""
    names = set.intersection(*(set(map(str, chain)) for chain in chains)) - {"basis"}
    return {name: joined(chains, name) for name in names}


def whole_block(chain: xr.Dataset) -> Block:
    """All that was measured on one chain, the basis too."""
    return {str(name): variable.values for name, variable in chain.items()}


def lengths_of(chains: Chains) -> list[int]:
    """The number of draws in each chain."""
    return [chain.sizes["draw"] for chain in chains]


def joined(chains: Chains, name: str) -> Array:
    """A variable on all draws, one chain after another."""
    return np.concatenate([chain[name].values for chain in chains])


def blocks_of(chains: Chains, name: str) -> Iterator[Array]:
    """The same as ``joined``, in pieces of bounded size."""
    for chain in chains:
        variable = chain[name].variable
        size = max(1, BLOCK_BYTES * len(variable) // variable.nbytes)
        for start in range(0, len(variable), size):
            yield variable[start : start + size].values


def first_draws(chains: Chains, count: int) -> list[xr.Dataset]:
    """The first ``count`` draws of an ensemble, less any scrap of a chain too short to analyse."""
    kept: list[xr.Dataset] = []
    for chain in chains:
        if count >= 10:
            kept.append(chain.isel(draw=slice(count)))
        count -= chain.sizes["draw"]
    return kept


def by_chain(values: Array, lengths: Sequence[int]) -> list[Array]:
    """Undo ``joined``."""
    return np.split(values, np.cumsum(lengths)[:-1])


def padded(values: Array, lengths: Sequence[int]) -> Array:
    """Joined draws as (chain, draw, ...), with NaN after the end of a shorter chain."""
    result = np.full((len(lengths), max(lengths), *values.shape[1:]), np.nan)
    for row, chain in zip(result, by_chain(values, lengths), strict=True):
        row[: len(chain)] = chain
    return result
