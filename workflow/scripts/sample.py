"""Sample one chain."""

from sdcv.stages.sample import sample
from sdcv.study.job import job

with job(snakemake):
    sample(
        snakemake.output[0],
        snakemake.wildcards.key,
        int(snakemake.wildcards.chain),
        **snakemake.params,
    )
