# snakemake --profile slurm
# If your cluster has no default account or partition, set these two. Nothing else is needed.
default-resources:
  tmpdir: system_tmpdir
  # slurm_account: my-account
  # slurm_partition: my-partition

executor: slurm
jobs: 48  # queued or running: enough for a 32-core node, few enough for the scheduler
local-cores: 2
max-jobs-per-timespan: 48/10s
retries: 2  # each with twice the memory and time
rerun-incomplete: true
latency-wait: 60
slurm-init-seconds-before-status-checks: 4
seconds-between-status-checks: 4

# The plugin asks sacct whenever it is installed, and without accounting would wait for ever.
__use_yte__: true
__definitions__:
  - import subprocess
slurm-status-command: ?"sacct" if subprocess.getstatusoutput("sacct --noheader --jobs 1")[0] == 0 else "squeue"
