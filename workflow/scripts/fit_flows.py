from hpmp.counts.evidence import fitted_flows
from hpmp.counts.fitting import Evidence, Fitter
from hpmp.pipeline.job import job_log
from hpmp.storage import load_arrays
from hpmp.tables import read_parquet, write_parquet

with job_log(snakemake):
    fitter = Fitter(load_arrays(snakemake.input.evidence, Evidence), snakemake.params.mean_trip_km)
    write_parquet(snakemake.output[0], fitted_flows(read_parquet(snakemake.input.pairs), fitter))
