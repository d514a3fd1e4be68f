"""Copy figures and tables into the committed snapshot."""

import shutil
from pathlib import Path

from sdcv.storage.atomic import writing
from sdcv.study.job import job

with job(snakemake):
    for source in map(Path, snakemake.input):
        with writing(Path("results/reference") / source.name) as partial:
            shutil.copyfile(source, partial)
