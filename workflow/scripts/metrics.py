from hpmp.pipeline.job import job_log
from hpmp.pipeline.trial_files import load_runs
from hpmp.simulation.metrics import coverage_table, metrics_table, usage_table
from hpmp.storage import load_arrays
from hpmp.tables import read_parquet, write_csv
from hpmp.trajectories.days import driver_days
from hpmp.trajectories.routes import Routes

with job_log(snakemake):
    runs, synthetic = load_runs(snakemake.input, snakemake.params), snakemake.params.synthetic
    routes = load_arrays(snakemake.input.routes, Routes)
    days = driver_days(routes.fixes, snakemake.params.days)
    driver_ids = read_parquet(snakemake.input.drivers)["driver_id"]
    write_csv(snakemake.output.coverage, coverage_table(runs, driver_ids))
    write_csv(snakemake.output.usage, usage_table(runs, days).with_columns(synthetic=synthetic))
    write_csv(
        snakemake.output.metrics, metrics_table(runs, routes).with_columns(synthetic=synthetic)
    )
