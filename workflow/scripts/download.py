from pathlib import Path

from hpmp.inputs.download import download
from hpmp.pipeline.job import job_log

with job_log(snakemake):
    download(snakemake.params.url, Path(snakemake.output[0]))
