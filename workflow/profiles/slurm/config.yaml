# Submits the workflow to SLURM; docs/cluster.md explains each setting.
executor: slurm
jobs: 100
latency-wait: 60
# The rules scale their memory and run time with the attempt.
retries: 2

default-resources:
  # slurm_account: my_account
  # slurm_partition: my_partition
  mem_mb: 1000 * attempt
  runtime: 10 * attempt
  turn: 1

# On a cluster that keeps no accounting database, Snakemake waits for ever without this:
# slurm-status-command: squeue

# The rules put only their small jobs in these groups. This is how many go in one submission.
group-components:
  batches: 8
  subjects: 8
  subject_batches: 8
  networks: 32
  excerpts: 32

# The members of a group run one after another, but Snakemake would ask for their CPUs, memory and
# time as if they ran side by side. Each needs the job's only `turn`, so it asks for the largest
# member's CPUs and memory and the sum of the run times. (`cores: 1` would do that too, but would
# hold every rule to one thread.)
resources:
  turn: 1
set-resource-scopes:
  - turn=local
