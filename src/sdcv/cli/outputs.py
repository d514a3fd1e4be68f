"""Checks on where a command will write, and ``sdcv export``."""

import os
from collections.abc import Sequence
from pathlib import Path

from sdcv.api.files import ending_of, load, save
from sdcv.errors import InputError


def require_writable(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse an output that could not be written, or that would replace an input."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path} is an input too, and would be overwritten; choose another name")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {path}: {folder} is not a writable folder")


def export(source: Path, output: Path) -> None:
    """Write the estimates in ``source`` in the format that ``output`` ends with."""
    ending_of(output)
    require_writable(output, [source])
    estimates = load(source)
    if "raw" not in estimates or "improved" not in estimates:
        raise InputError(f"{source} is not an estimates file: it lacks raw or improved")
    save(estimates, output)
    print(f"wrote {output}")
