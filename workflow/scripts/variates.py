"""Evaluate the generator variates on one chain."""

from sdcv.stages.variates import evaluate_variates
from sdcv.study.job import job

with job(snakemake):
    evaluate_variates(snakemake.input.configurations, snakemake.output[0])
