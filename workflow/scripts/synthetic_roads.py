from pathlib import Path

from hpmp.pipeline.job import job_log
from hpmp.synthetic.country import write_country

with job_log(snakemake):
    write_country(Path(snakemake.output[0]))
