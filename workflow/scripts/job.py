"""Call the function that the rule names."""

from sdcv.study.job import run_job

raise SystemExit(run_job(snakemake))
