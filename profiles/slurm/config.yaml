# snakemake --profile profiles/slurm
executor: slurm
jobs: 100

# Uncomment and fill in what your cluster needs.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition

# A failed job is submitted again, each time with twice the memory and time.
retries: 2
latency-wait: 60

# The workflow polls sacct where the site has accounting, and squeue elsewhere.
slurm-init-seconds-before-status-checks: 10

# The workflow turns HDF5's file locks off in every job, since network filesystems break them.
