"""A function over the chain in a file, with flat memory."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

from sdcv.arrays import Array, Block, Columns
from sdcv.models.parameters import Parameters
from sdcv.progress import slices
from sdcv.storage.netcdf import open_file, write_chain

INHERITED = ("key", "nt", "nx", "g2", "mass", "seed", "chain_number")


def map_chain(
    source: str,
    outputs: Mapping[str, Columns],
    prepare: Callable[[Parameters], Callable[[Array], Block]],
    label: str,
) -> None:
    """Evaluate ``prepare(model)`` on each draw of ``source``; each output takes its columns."""
    with open_file(source) as file, ExitStack() as stack:
        attrs: dict[str, Any] = {name: file.getncattr(name) for name in INHERITED}
        model = Parameters(attrs["nt"], attrs["nx"], attrs["g2"], attrs["mass"])
        function, fields = prepare(model), file["A"]
        writers = [
            stack.enter_context(write_chain(path, columns, len(fields), attrs))
            for path, columns in outputs.items()
        ]
        for part in slices(len(fields), model.block_draws, f"{attrs['key']}, {label}"):
            block = function(fields[part])
            for writer in writers:
                writer.append(block)
