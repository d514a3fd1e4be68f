"""Convert one of the user's files."""

from sdcv.stages.importing import import_chain
from sdcv.study.job import job

with job(snakemake):
    import_chain(
        snakemake.input.file,
        snakemake.output[0],
        snakemake.wildcards.key,
        int(snakemake.wildcards.chain),
        snakemake.params.reading,
    )
