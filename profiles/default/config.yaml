# Snakemake reads this file unasked. Its own scheduler solves a program whenever a job ends, which
# takes longer than most of these jobs do.
scheduler: greedy
scheduler-subsample: 64  # of the jobs that are ready; or it looks at them all, each time
