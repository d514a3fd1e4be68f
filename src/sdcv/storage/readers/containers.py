"""Arrays out of .npy, .npz, NetCDF, HDF5 and text files. The content decides, not the name."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sdcv.deferred import h5py, netCDF4
from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.storage.decoding import encoding_of
from sdcv.storage.netcdf import require_readable
from sdcv.storage.readers.text import read_rows

PICKLE_ADVICE = (
    "it holds a pickle, which can run code when opened. If you trust it, convert it in Python: "
    "numpy.save('fields.npy', numpy.array({}))"
)
_UNPICKLE = PICKLE_ADVICE.format("pickle.load(open(FILE, 'rb'))")


@dataclass(frozen=True)
class Found:
    """An array, and its dimensions' names where the format has them."""

    values: Array
    dims: tuple[str, ...] = ()


def _choose(shapes: Mapping[str, tuple[int, ...]], variable: str | None, width: int) -> str:
    listing = ", ".join(f"{name} {shape}" for name, shape in list(shapes.items())[:8]) or "nothing"
    if variable is not None:
        if variable.lstrip("/") not in shapes:
            raise InputError(f"it has no variable {variable!r}; it holds {listing}")
        return variable.lstrip("/")
    fitting = [name for name, s in shapes.items() if len(s) > 1 and math.prod(s) % width == 0]
    candidates = fitting or list(shapes)
    if len(candidates) != 1:
        raise InputError(f"it holds {listing}; name the configurations with --variable")
    return candidates[0]


def _format_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise InputError("it is empty")
    if start.startswith((b"\x93NUMPY", b"PK")):
        return "numpy"
    if start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        return "netcdf"
    if start.startswith(b"\x89HDF") or h5py.is_hdf5(path):
        with h5py.File(path) as file:
            return "netcdf" if "_NCProperties" in file.attrs else "hdf5"
    if start.startswith((b"\x80", b"cnumpy", b"(lp")) or path.suffix in (".pkl", ".pickle"):
        raise InputError(_UNPICKLE)
    if start.startswith(b"\x1f\x8b"):
        raise InputError("it is compressed; unpack it with gunzip")
    return "text"


def _read_numpy(path: Path, variable: str | None, width: int) -> Found:
    with path.open("rb") as file:
        try:
            loaded = np.load(file, allow_pickle=False)
            if isinstance(loaded, np.ndarray):
                return Found(loaded)
            if any(name.endswith(".pkl") for name in loaded):
                raise InputError(_UNPICKLE)
            names = [variable] if variable and variable in loaded else list(loaded)
            arrays = {name: np.asarray(loaded[name]) for name in names}
        except ValueError as error:
            if "allow_pickle" not in str(error):
                raise
            how = "numpy.load(FILE, allow_pickle=True).tolist()"
            raise InputError(PICKLE_ADVICE.format(how)) from None
    return Found(arrays[_choose({name: a.shape for name, a in arrays.items()}, variable, width)])


def _netcdf_variables(group: Any) -> dict[str, Any]:
    found = {f"{group.path}/{name}".lstrip("/"): v for name, v in group.variables.items()}
    for child in group.groups.values():
        found |= _netcdf_variables(child)
    return found


def _read_netcdf(path: Path, variable: str | None, width: int) -> Found:
    with netCDF4.Dataset(path, auto_complex=True) as file:
        variables = _netcdf_variables(file)
        stored = sum(v.size * np.dtype(v.dtype).itemsize for v in variables.values())
        if file.data_model.startswith("NETCDF3") and path.stat().st_size < stored:
            raise InputError("it is truncated")  # the library would pad it with zeros
        chosen = variables[_choose({n: v.shape for n, v in variables.items()}, variable, width)]
        values = chosen[...]
        if np.ma.is_masked(values):
            values = np.where(values.mask, np.nan, values.data)
        return Found(np.asarray(values), chosen.dimensions)


def _read_hdf5(path: Path, variable: str | None, width: int) -> Found:
    with h5py.File(path) as file:
        names: list[str] = []
        file.visit(names.append)
        shapes = {n: file[n].shape or () for n in names if isinstance(file[n], h5py.Dataset)}
        return Found(np.asarray(file[_choose(shapes, variable, width)]))


def _read_text(path: Path, _variable: str | None, width: int) -> Found:
    with path.open("rb") as raw:
        encoding = encoding_of(raw.read(4))
    with path.open(encoding=encoding, errors="replace") as lines:
        return Found(read_rows(lines, width))


READERS = {"numpy": _read_numpy, "netcdf": _read_netcdf, "hdf5": _read_hdf5, "text": _read_text}
READ_ERRORS = (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile)


def own_attributes(path: Path) -> dict[str, Any]:
    """The attributes of a configuration file that sdcv wrote; none for any other file."""
    if _format_of(path) != "netcdf":
        return {}
    with netCDF4.Dataset(path) as file:
        attrs = dict(file.__dict__)
        if "format_version" not in attrs or '"sdcv"' not in str(attrs.get("versions")):
            return {}
        require_readable(path, attrs)
        if "A" not in file.variables:
            raise InputError("it is a result of sdcv, but not one of its configuration files")
    return attrs


def read_array(path: Path, variable: str | None, width: int) -> Found:
    """The array of a file, of which each configuration has ``width`` numbers."""
    return READERS[_format_of(path)](path, variable, width)
