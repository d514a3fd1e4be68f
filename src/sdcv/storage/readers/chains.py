"""A user's file as checked chains of link angles."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.angles import as_angles
from sdcv.lattice.arrays import Array
from sdcv.statistics.limits import MIN_CHAIN_DRAWS
from sdcv.storage.readers.containers import READ_ERRORS, Found, own_attributes, read_array
from sdcv.storage.readers.layout import AXES, Layout
from sdcv.theories.protocol import Theory
from sdcv.theories.registry import theory_of


@dataclass(frozen=True)
class Reading:
    """How to read a file. ``skip`` drops draws from the start of each chain."""

    layout: str | None = None
    time_first: bool = False
    variable: str | None = None
    skip: int = 0


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong with a file into one message that names it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except READ_ERRORS as error:
        raise InputError(f"{path}: it is truncated or damaged ({error}); copy it again") from None


def recorded_parameters(path: Path) -> Theory | None:
    """The parameters in a file that sdcv wrote."""
    with _naming(path):
        attrs = own_attributes(path)
        return theory_of(attrs["key"]) if attrs else None


def _stored_chains(found: Found, reading: Reading) -> tuple[list[Array], Layout]:
    """Use what the dimensions' names say: a ``chain`` axis, and the order of mu, t and x."""
    layout = Layout.parse(reading.layout, reading.time_first)
    named = tuple(dim for dim in found.dims if dim in AXES)
    values = found.values
    if len(named) == len(AXES):
        if reading.layout is not None and layout.axes != named:
            raise InputError(f"its dimensions are named {','.join(named)}; drop --layout")
        layout = Layout(named, reading.time_first)
        values = np.moveaxis(values, [found.dims.index(dim) for dim in named], [-3, -2, -1])
    leading = [dim for dim in found.dims if dim not in named]
    if "chain" in leading:
        return list(np.moveaxis(values, leading.index("chain"), 0)), layout
    return [values], layout


def read_chains(path: Path, model: Theory, reading: Reading) -> tuple[list[Array], Layout]:
    """The chains of a file, each as (draw, mu, t, x), and the layout that was used."""
    recorded = recorded_parameters(path)
    with _naming(path):
        if recorded not in (None, model):
            raise InputError(f"it records {recorded}, not {model}")
        if recorded and reading.time_first:
            raise InputError("sdcv wrote it, with space first; drop --time-first")
        stored, layout = _stored_chains(
            read_array(path, reading.variable, math.prod(model.shape)), reading
        )
        chains = []
        for values in stored:
            fields = layout.arrange(values, model)[reading.skip :]
            if len(fields) < MIN_CHAIN_DRAWS:
                skipped = f" after skipping {reading.skip}" if reading.skip else ""
                raise InputError(
                    f"too few draws: {len(fields)}{skipped}. A file is one chain, which needs "
                    f"at least {MIN_CHAIN_DRAWS}"
                )
            chains.append(as_angles(fields, first=reading.skip))
    return chains, layout
