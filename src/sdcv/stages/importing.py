"""A user's file as one chain of an ensemble."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from sdcv.errors import InputError
from sdcv.storage.foreign.chains import Reading, read_chains
from sdcv.storage.keys import parse_key
from sdcv.storage.netcdf import FIELD, write_chain


def import_chain(source: str, path: str, key: str, number: int, reading: Mapping[str, Any]) -> None:
    """Write ``source`` in our layout."""
    model = parse_key(key)
    chains, _ = read_chains(Path(source), model, Reading(**reading))
    if len(chains) > 1:
        raise InputError(f"{source} holds {len(chains)} chains; the config needs one file a chain")
    attrs = {"key": key, **asdict(model), "seed": "none", "chain_number": number}
    attrs |= {"source": Path(source).name, "settings": dict(reading)}
    with write_chain(path, FIELD, len(chains[0]), attrs) as writer:
        writer.append({"A": chains[0]})
