"""How a file is to be read, and what a reader gives back."""

import math
from dataclasses import dataclass, field

import numpy as np

from sdcv.errors import InputError
from sdcv.lattice.arrays import Array
from sdcv.readers.layout import AXES, Layout, Shape

COLUMNS = ("draw", *AXES, "angle", "re", "im", "_")
BLOCK_NUMBERS = 2**15


@dataclass(frozen=True)
class Reading:
    """The user's options. ``skip`` drops draws from the start of each chain."""

    layout: str | None = None
    time_first: bool = False
    variable: str | None = None
    skip: int = 0
    columns: str | None = None
    dtype: str | None = None
    header_bytes: int = 0
    header_lines: int = 0
    boundary: str | None = None

    def __post_init__(self) -> None:
        counts = {
            "--skip": self.skip,
            "--header-bytes": self.header_bytes,
            "--header-lines": self.header_lines,
        }
        for name, value in counts.items():
            if value < 0:
                raise InputError(f"{name} must be zero or more, not {value}")
        if self.header_bytes and self.dtype is None:
            raise InputError("--header-bytes is for raw binary, and needs --dtype")
        if self.header_lines and self.dtype is not None:
            raise InputError("--header-lines is for text. For raw binary, give --header-bytes")
        Layout.parse(self.layout)
        self.names(), self.record()

    def names(self) -> tuple[str, ...]:
        """Of the columns."""
        if self.columns is None:
            return ()
        names = tuple(self.columns.lower().replace(",", " ").split())
        used = [name for name in names if name != "_"]
        values, indices = sorted(set(used) - {"draw", *AXES}), set(used) & set(AXES)
        if (
            len(set(used)) < len(used)
            or values not in (["angle"], ["im", "re"])
            or len(indices) % 3
        ):
            raise InputError(
                "--columns names, once each, angle or re and im; all or none of t, x and mu; and "
                f"perhaps draw, with _ for any other column. {self.columns!r} does not"
            )
        return names

    def record(self) -> np.dtype | None:
        """The dtype of raw binary."""
        if self.dtype is None:
            return None
        try:
            dtype = np.dtype(self.dtype)
            if (
                dtype.itemsize
                and all(dtype[n].base.kind in "fiucSV" for n in dtype.names or ())
                and dtype.base.kind in "fiucV"
            ):
                return dtype
        except (TypeError, ValueError, SyntaxError):
            pass
        raise InputError(
            f"--dtype is a NumPy dtype like f8, >c16 or i4,i4,i4,f8,f8, not {self.dtype!r}"
        )


@dataclass(frozen=True)
class Piece:
    """Consecutive draws (draw, mu, t, x) of one chain of a file, as angles or phases."""

    values: Array
    numbers: Array | None = None
    chain: int = 0
    expected: int = 0
    """The draws of the whole chain, where the file tells."""


@dataclass
class Form:
    """What one draw looks like, and what the readers have to say of a file."""

    shape: Shape
    reading: Reading
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    own: dict[str, object] = field(default_factory=dict)
    """The attributes of a chain that sdcv wrote."""

    @property
    def layout(self) -> Layout:
        """As the user gave it."""
        return Layout.parse(self.reading.layout, self.reading.time_first)

    @property
    def size(self) -> int:
        """The links of one draw."""
        return math.prod(self.shape)
