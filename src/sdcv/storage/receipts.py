"""Receipts: the files that stand for chains in the workflow.

Snakemake may delete any declared output, so a chain is none. Its job writes a receipt instead,
which says what was asked for and which file answered. Later stages depend on that.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sdcv.cautions import Caution, Kind, as_attrs, cautions_in
from sdcv.errors import StorageError
from sdcv.pipeline.measurements import Measurements
from sdcv.storage.atomic import PathLike, write_text
from sdcv.storage.chains import digest_of
from sdcv.storage.netcdf import open_measurements


def is_receipt(path: Path) -> bool:
    """Whether ``path`` names a chain's receipt. Its place decides; it need not exist."""
    return path.parent.name == "receipts"


def chain_of(receipt: Path) -> Path:
    """The file that a receipt stands for."""
    return receipt.parents[1] / "configurations" / f"{receipt.stem}.nc"


def _dates(status: os.stat_result) -> list[int]:
    """Any write moves the second of these, which a program cannot set back."""
    return [status.st_mtime_ns, status.st_ctime_ns]


@dataclass(frozen=True)
class Receipt:
    """What was asked of a chain, and its file as it then was."""

    path: Path
    terms: dict[str, Any]
    """The request: the chain's ``origin``, its ``draws``, and any user's source."""
    size: int
    sha256: str
    dates: list[int]
    """While the file has these, its checksum need not be taken again."""
    warning: str = ""
    """Says that something else than sdcv has changed the chain."""

    @classmethod
    def at(cls, path: Path) -> Receipt | None:
        """None if there is none that can be read."""
        try:
            terms = json.loads(path.read_bytes())
            size, sha256 = terms.pop("bytes"), terms.pop("sha256")
            dates = [terms.pop("modified_ns"), terms.pop("changed_ns", 0)]
            return cls(path, terms, size, sha256, dates, terms.pop("warning", ""))
        except (OSError, ValueError, KeyError, AttributeError, TypeError):
            return None

    def describes_its_chain(self) -> bool:
        """Whether the chain's file is there, with the same content."""
        try:
            status = chain_of(self.path).stat()
            if status.st_size != self.size:
                return False
            return _dates(status) == self.dates or digest_of(chain_of(self.path)) == self.sha256
        except OSError:
            return False


def write_receipt(path: Path, terms: Mapping[str, Any], warning: str = "") -> None:
    """Record a chain as it is now, for the jobs that depend on it.

    Args:
        path: the receipt.
        terms: what was asked of the chain, like its origin and its draws.
        warning: what those jobs are to pass on; it may be empty.
    """
    status = chain_of(path).stat()
    modified, changed = _dates(status)
    chain = {"bytes": status.st_size, "modified_ns": modified, "changed_ns": changed}
    record = {**terms, **chain, "sha256": digest_of(chain_of(path))}
    write_text(path, json.dumps(record | ({"warning": warning} if warning else {})) + "\n")


@contextmanager
def open_taken(path: PathLike) -> Iterator[Measurements]:
    """The draws that a receipt's request takes, which are the first of its chain."""
    if (receipt := Receipt.at(Path(path))) is None:
        raise StorageError(f"{path} is truncated or damaged. Delete it and run again")
    if not receipt.describes_its_chain():
        raise StorageError(f"{chain_of(receipt.path)} has changed during this run. Run again")
    with open_measurements(chain_of(receipt.path), receipt.terms["draws"]) as chain:
        attrs = {**chain.attrs, "chain_number": int(receipt.path.stem.removeprefix("chain_"))}
        if receipt.warning:
            attrs |= as_attrs([*cautions_in(attrs), Caution(Kind.ALTERED_CHAIN, receipt.warning)])
        yield replace(chain, attrs=attrs)
