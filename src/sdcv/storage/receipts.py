"""Receipts: the files that stand for chains in the workflow.

Snakemake may delete any declared output, so a chain is none. Its job writes a receipt instead,
which says what was asked for and which file answered. Later stages depend on that.
"""

from __future__ import annotations

import json
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from sdcv.pipeline.measurements import Measurements
from sdcv.storage.atomic import PathLike, write_text
from sdcv.storage.chains import digest_of
from sdcv.storage.netcdf import open_measurements


def _chain_of(receipt: Path) -> Path:
    return receipt.parents[1] / "configurations" / f"{receipt.stem}.nc"


def write_receipt(path: Path, request: dict[str, Any]) -> None:
    """Record the chain as it is now."""
    status = _chain_of(path).stat()
    chain = {"bytes": status.st_size, "modified_ns": status.st_mtime_ns}
    write_text(path, json.dumps(request | chain | {"sha256": digest_of(_chain_of(path))}) + "\n")


def answers(path: Path, request: dict[str, Any]) -> bool:
    """Whether the receipt is for this request, and its chain is still the same."""
    try:
        receipt, status = json.loads(path.read_bytes()), _chain_of(path).stat()
        if not (request.items() <= receipt.items() and receipt["bytes"] == status.st_size):
            return False
        untouched = receipt["modified_ns"] == status.st_mtime_ns
        return untouched or receipt["sha256"] == digest_of(_chain_of(path))
    except (OSError, ValueError, KeyError):
        return False


def open_taken(path: PathLike) -> AbstractContextManager[Measurements]:
    """The draws that a receipt's request takes: the first of its chain."""
    return open_measurements(_chain_of(Path(path)), json.loads(Path(path).read_bytes())["draws"])
