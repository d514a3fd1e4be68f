"""Measure one chain."""

from sdcv.stages.measure import measure_chain
from sdcv.study.job import job

with job(snakemake):
    measure_chain(snakemake.input.configurations, **snakemake.output, **snakemake.params)
