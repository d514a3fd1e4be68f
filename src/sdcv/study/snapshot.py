"""The committed snapshot of figures and tables."""

import shutil
from pathlib import Path
from typing import Any

from sdcv.storage.atomic import writing


def refresh(job: Any) -> None:
    """Copy the results that the job follows into ``results/reference``."""
    for source in map(Path, job.input["after"]):
        with writing(Path("results/reference") / source.name) as partial:
            shutil.copyfile(source, partial)
