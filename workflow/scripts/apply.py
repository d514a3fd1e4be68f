"""Call the library function that the rule names."""

from sdcv.study.apply import apply
from sdcv.study.job import job

with job(snakemake) as tell:
    apply(snakemake, tell)
