# snakemake --profile profiles/slurm
executor: slurm
jobs: 100

default-resources:
  # Uncomment and fill in what your cluster needs.
  # slurm_account: my-account
  # slurm_partition: my-partition
  turn: 1

# A failed job is submitted again, each time with twice the memory and time.
retries: 2
latency-wait: 60

# Jobs are polled with sacct where there is accounting, and with squeue elsewhere. To choose, set
# slurm-status-command.
slurm-init-seconds-before-status-checks: 10

# The rules put their short jobs into groups. Those of a group take turns in one Slurm job, which
# therefore asks for one CPU.
resources:
  turn: 1
set-resource-scopes:
  turn: local
