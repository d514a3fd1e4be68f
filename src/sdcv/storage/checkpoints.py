"""The draws of a running chain that its file does not have yet, and the state to go on from.

Draws are appended to a raw file. The state, which counts them, is replaced whole afterwards, so a
kill at any moment leaves a pair that agrees.
"""

import json
import math
import os
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from sdcv.lattice.arrays import Array
from sdcv.storage.atomic import disk_errors, writing


class Checkpoint:
    """What follows the first ``base`` draws of a chain. Draws wait in memory until ``save``."""

    def __init__(self, stem: Path, shape: tuple[int, ...], base: int) -> None:
        self._raw, self._state = (stem.with_name(f"{stem.name}.{end}") for end in ("raw", "npz"))
        self._shape, self._base, self._saved = shape, base, 0
        self._bytes = 8 * math.prod(shape)
        self.waiting: list[Array] = []

    @property
    def draws(self) -> int:
        """The length of the whole chain so far."""
        return self._base + self._saved + len(self.waiting)

    def load(self) -> tuple[dict[str, Any], Array] | None:
        """The state and the field, if a whole checkpoint that follows this base is there."""
        unreadable = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
        with suppress(*unreadable), self._state.open("rb") as file, np.load(file) as saved:
            state, field, (base, count) = (
                json.loads(str(saved["state"])),
                saved["field"],
                saved["draws"],
            )
            if base == self._base and self._raw.stat().st_size >= count * self._bytes:
                self._saved = int(count)
                return state, field
        self.remove()
        return None

    def save(self, state: dict[str, Any], field: Array) -> None:
        """Put the waiting draws and this state on the disk."""
        with disk_errors(self._raw):
            self._raw.parent.mkdir(parents=True, exist_ok=True)
            with self._raw.open("ab") as file:
                file.truncate(self._saved * self._bytes)
                file.write(np.array(self.waiting, "<f8").tobytes())
                file.flush()
                os.fsync(file.fileno())
        self._saved, self.waiting = self._saved + len(self.waiting), []
        with writing(self._state) as partial, partial.open("wb") as file:
            np.savez(file, state=json.dumps(state), field=field, draws=[self._base, self._saved])

    def blocks(self, size: int) -> Iterator[Array]:
        """Its draws, saved and waiting."""
        for start in range(0, self._saved, size):
            count = min(size, self._saved - start) * self._bytes // 8
            flat = np.fromfile(self._raw, "<f8", count, offset=start * self._bytes)
            yield flat.reshape(-1, *self._shape)
        if self.waiting:
            yield np.array(self.waiting)

    def remove(self) -> None:
        """Once it is of no more use."""
        self._state.unlink(missing_ok=True)
        self._raw.unlink(missing_ok=True)
