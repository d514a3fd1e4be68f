"""A run that cannot fit on the disk is refused before it starts."""

import shutil
from pathlib import Path

from sdcv.errors import InputError
from sdcv.jobs.requests import Request


class Budget:
    """Adds up the large files as Snakemake plans them."""

    def __init__(self) -> None:
        self._counted: set[tuple[Path, str]] = set()
        self._needed = 0

    def count(self, request: Request, folder: str) -> None:
        """Count one chain's file in a stage's folder."""
        if (request.path, folder) in self._counted:
            return
        self._counted.add((request.path, folder))
        if not (missing := request.missing_bytes(folder)):
            return
        self._needed += missing
        free = shutil.disk_usage(next(p for p in request.path.parents if p.exists())).free
        if self._needed > free:
            raise InputError(
                f"with {request.folder.name}, this run needs at least {self._needed / 1e9:.3g} GB "
                f"of disk, and {free / 1e9:.3g} GB are free. Ask for fewer draws, or see that the "
                "disk or quota is not full"
            )
