"""A running chain into a file, with flat memory."""

from collections.abc import Mapping
from typing import Any

from sdcv.arrays import Columns
from sdcv.sampling.chain import Chain
from sdcv.storage.netcdf import write_chain


def record(chain: Chain, draws: int, path: str, column: Columns, attrs: Mapping[str, Any]) -> None:
    """Write the draws under the one name in ``column``, and then the chain's diagnostics."""
    (name,) = column
    with write_chain(path, column, draws, attrs) as writer:
        for fields in chain.blocks(draws, f"{attrs['key']}, sampling"):
            writer.append({name: fields})
        writer.annotate(chain.diagnostics())
