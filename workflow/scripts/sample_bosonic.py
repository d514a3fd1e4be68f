"""Sample the chain of a bosonic theory."""

from sdcv.stages.sample_bosonic import sample_bosonic
from sdcv.study.job import job

with job(snakemake):
    sample_bosonic(snakemake.output[0], snakemake.wildcards.key, **snakemake.params)
