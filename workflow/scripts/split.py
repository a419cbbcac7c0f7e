from hpmp.pipeline.job import job_log
from hpmp.storage import save_arrays
from hpmp.tables import read_parquet
from hpmp.trajectories.holdout import split_drivers

with job_log(snakemake):
    driver_ids = read_parquet(snakemake.input.drivers)["driver_id"].to_list()
    split = split_drivers(driver_ids, snakemake.params.holdout, snakemake.params.seed)
    save_arrays(snakemake.output.split, split)
