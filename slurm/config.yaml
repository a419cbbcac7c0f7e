# snakemake --profile slurm
# If your cluster has no default account or partition, set these two.
default-resources:
  tmpdir: system_tmpdir
  # slurm_account: my-account
  # slurm_partition: my-partition

# The most that one job may ask for, retries included. Changing them reruns nothing.
resources:
  mem_mb: 32000  # the largest node: sinfo --format=%m
  runtime: 1440  # the longest run, in minutes: sinfo --format=%l
set-resource-scopes:
  runtime: local  # a limit for each job, as memory's is, and not for all of them together

executor: slurm
jobs: 48  # queued or running: enough for a 32-core node, few enough for the scheduler
local-cores: 2
max-jobs-per-timespan: 48/10s
retries: 2  # each with twice the memory and time, up to the limits above
rerun-incomplete: true
latency-wait: 60
slurm-init-seconds-before-status-checks: 4
seconds-between-status-checks: 4

# The plugin asks sacct whenever it is installed, and without accounting would wait for ever.
__use_yte__: true
__definitions__:
  - import subprocess
slurm-status-command: ?"sacct" if subprocess.getstatusoutput("sacct --noheader --jobs 1")[0] == 0 else "squeue"
