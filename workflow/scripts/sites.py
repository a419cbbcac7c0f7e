from hpmp.pipeline.job import job_log
from hpmp.schedule.keys import Money
from hpmp.schedule.money import priced_sites
from hpmp.tables import read_parquet, write_csv

with job_log(snakemake):
    files, params = snakemake.input, snakemake.params
    sites = priced_sites(read_parquet(files.sites), read_parquet(files.plan), Money(**params.money))
    write_csv(snakemake.output[0], sites.with_columns(synthetic=params.synthetic))
