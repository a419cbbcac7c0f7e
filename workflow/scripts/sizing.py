from hpmp.pipeline.job import job_log
from hpmp.pipeline.trial_files import load_runs
from hpmp.simulation.sizing import Sizing, sizing_table
from hpmp.storage import load_arrays
from hpmp.tables import write_csv
from hpmp.trajectories.days import driver_days
from hpmp.trajectories.routes import Routes

with job_log(snakemake):
    runs, synthetic = load_runs(snakemake.input, snakemake.params), snakemake.params.synthetic
    days = driver_days(load_arrays(snakemake.input.routes, Routes).fixes, snakemake.params.days)
    table = sizing_table(runs, days, Sizing(**snakemake.params.sizing))
    write_csv(snakemake.output[0], table.with_columns(synthetic=synthetic))
