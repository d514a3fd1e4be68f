"""Draws that wait on the disk, so that a chain of any length can be screened."""

from pathlib import Path
from typing import IO

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldSpace
from sdcv.storage.atomic import disk_errors


class Spool:
    """Draws in an open binary file in ``folder``. It is sliced like an array (draw, *shape)."""

    def __init__(self, file: IO[bytes], folder: Path, space: FieldSpace) -> None:
        self._file, self._folder, self._space = file, folder, space
        self._draws = range(0)
        """The places in the file of the draws that count."""

    def __len__(self) -> int:
        return len(self._draws)

    def __getitem__(self, part: slice) -> Array:
        wanted, size = self._draws[part], self._space.bytes_per_draw
        self._file.seek(wanted.start * size)
        flat = np.frombuffer(self._file.read(len(wanted) * size), self._space.dtype)
        return flat.reshape(-1, *self._space.shape)

    def put(self, start: int, draws: Array, expected: int) -> None:
        """Store draws from the place ``start`` on. A file needs no ``expected`` length."""
        with disk_errors(self._folder):
            self._file.seek(start * self._space.bytes_per_draw)
            self._file.write(np.ascontiguousarray(draws, self._space.dtype).data)
            self._file.flush()

    def finished(self, start: int, stop: int) -> "Spool":
        """The draws between these places, once all have been put."""
        self._draws = range(start, stop)
        return self
