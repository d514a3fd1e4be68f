"""The committed snapshot of figures and tables."""

import shutil
from pathlib import Path

from sdcv.jobs.stages import Files
from sdcv.storage.atomic import writing


def refresh(files: Files) -> None:
    """Copy the results that the job follows into ``results/reference``."""
    for source in map(Path, files.unread):
        with writing(Path("results/reference") / source.name) as partial:
            shutil.copyfile(source, partial)
