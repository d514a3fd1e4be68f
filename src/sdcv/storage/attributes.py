"""Attributes as NetCDF can hold them: text, a number, or a row of numbers."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from sdcv.storage.provenance import FORMAT_VERSION, package_versions


def _plain(value: Any) -> Any:
    """What JSON can hold of a value. Whatever it has no form for becomes text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple | range):
        return list(map(_plain, value))
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return value if isinstance(value, str | int | float | None) else str(value)


def _is_native(value: Any) -> bool:
    """Whether it is bytes, a number, or a row of numbers or words. Lists have always been JSON."""
    if isinstance(value, tuple) and not all(map(np.isscalar, value)):
        return False
    if not isinstance(value, bytes | int | float | tuple | np.generic | np.ndarray):
        return False
    array = np.asarray(value)
    is_number = array.dtype.kind in "iu" or array.dtype in (np.float32, np.float64)
    return array.ndim <= 1 and (is_number or array.dtype.kind in "SU")


def storable(value: Any) -> Any:
    """The value itself if NetCDF can hold it, and otherwise its text or its JSON."""
    if not isinstance(value, str) and _is_native(value):
        return value
    plain = _plain(value)
    if isinstance(plain, str):  # a file's name may hold bytes that are no text
        return plain.encode(errors="backslashreplace").decode()
    return plain if isinstance(plain, float) else json.dumps(plain)


def storable_attrs(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Each attribute made ``storable``."""
    return {str(name): storable(value) for name, value in attrs.items()}


def stamped(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """A file's attributes, with the format and the versions."""
    stamps = {"format_version": FORMAT_VERSION, "versions": package_versions()}
    return storable_attrs({**attrs, **stamps})
