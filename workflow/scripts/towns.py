from hpmp.pipeline.job import job_log
from hpmp.places.towns import world_towns
from hpmp.tables import write_parquet

with job_log(snakemake):
    write_parquet(snakemake.output[0], world_towns())
