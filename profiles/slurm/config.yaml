# snakemake --profile profiles/slurm
#
# Each shard is a Slurm job, with memory, threads and run time from its estimate. The other stages
# run where Snakemake does. See docs/cluster.md.
executor: slurm
jobs: 200 # in the queue at once
local-cores: 2 # for the other stages, on a login node that others use too
retries: 2 # each with twice the memory and three times the run time
latency-wait: 60 # for a shared file system to show a new file

# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
