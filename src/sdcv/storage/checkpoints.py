"""The draws of a running chain that its file does not have yet, and the state to go on from.

Draws are appended to a raw file. The state, with their count and checksum, is replaced whole
afterwards, so a kill at any moment leaves a pair that agrees.
"""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from sdcv.errors import StorageError
from sdcv.lattice.arrays import Array
from sdcv.lattice.fields import FieldSpace
from sdcv.storage.atomic import disk_errors, writing

_UNREADABLE = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)


class DamagedCheckpointError(StorageError):
    """A checkpoint does not match its checksum, or cannot be read."""


class Checkpoint:
    """What follows the first ``base`` draws of a chain. Draws wait in memory until ``save``."""

    def __init__(self, stem: Path, space: FieldSpace, base: int) -> None:
        self._raw, self._state = (stem.with_name(f"{stem.name}.{end}") for end in ("raw", "npz"))
        self._space, self._base, self._saved = space, base, 0
        self._dtype = np.dtype(space.dtype).newbyteorder("<")
        self._bytes, self._checksum = space.bytes_per_draw, 0
        self.waiting: list[Array] = []

    @property
    def draws(self) -> int:
        """The length of the whole chain so far."""
        return self._base + self._saved + len(self.waiting)

    def _is_intact(self, checksum: int | None) -> bool:
        """Whether the raw file still holds the saved draws. Release 1.1 kept no checksum."""
        if self._raw.stat().st_size < self._saved * self._bytes:
            return False
        for block in self.blocks(max(1, 2**23 // self._bytes)):
            self._checksum = zlib.crc32(block.tobytes(), self._checksum)
            if checksum is None and not (np.isfinite(block).all() and block.all()):
                return False  # no sampler gives an exact zero
        return checksum in (None, self._checksum)

    def sampler(self) -> str | None:
        """The name of the kernel that left it, if it can be read."""
        with suppress(*_UNREADABLE), self._state.open("rb") as file, np.load(file) as saved:
            return str(json.loads(str(saved["state"]))["sampler"])
        return None

    def load(self, sampler: str) -> tuple[dict[str, Any], Array] | None:
        """The state and the field, if this sampler left a checkpoint that follows this base.

        Any other checkpoint is removed. For a damaged one, DamagedCheckpointError is raised too.
        """
        damaged = False
        if self._state.exists():
            try:
                with self._state.open("rb") as file, np.load(file) as saved:
                    state, field = json.loads(str(saved["state"])), saved["field"]
                    base, self._saved = saved["draws"].tolist()
                    checksum = int(saved["checksum"]) if "checksum" in saved else None
                if base == self._base and state["sampler"] == sampler:
                    if self._is_intact(checksum):
                        return state, field
                    damaged = True
            except _UNREADABLE:
                damaged = True
        self.remove()
        if damaged:
            raise DamagedCheckpointError(f"{self._state} is damaged")
        return None

    def save(self, state: dict[str, Any], field: Array) -> None:
        """Put the waiting draws and this state on the disk."""
        content = np.array(self.waiting, self._dtype).tobytes()
        with disk_errors(self._raw):
            self._raw.parent.mkdir(parents=True, exist_ok=True)
            with self._raw.open("ab") as file:
                file.truncate(self._saved * self._bytes)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        self._saved, self.waiting = self._saved + len(self.waiting), []
        self._checksum = zlib.crc32(content, self._checksum)
        with writing(self._state) as partial, partial.open("wb") as file:
            draws = [self._base, self._saved]
            np.savez(
                file, state=json.dumps(state), field=field, draws=draws, checksum=self._checksum
            )

    def blocks(self, size: int) -> Iterator[Array]:
        """Its draws, saved and waiting."""
        for start in range(0, self._saved, size):
            count = min(size, self._saved - start) * self._space.size
            flat = np.fromfile(self._raw, self._dtype, count, offset=start * self._bytes)
            yield flat.reshape(-1, *self._space.shape).astype(self._space.dtype)
        if self.waiting:
            yield np.array(self.waiting)

    def remove(self) -> None:
        """Once it is of no more use."""
        self._saved = self._checksum = 0
        self._state.unlink(missing_ok=True)
        self._raw.unlink(missing_ok=True)
