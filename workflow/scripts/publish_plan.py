from hpmp.pipeline.job import job_log
from hpmp.tables import point_features, read_parquet, write_csv, write_features

with job_log(snakemake):
    synthetic = snakemake.params.synthetic
    plan = read_parquet(snakemake.input.plan).with_columns(synthetic=synthetic)
    write_csv(snakemake.output.table, plan)
    write_features(snakemake.output.layer, point_features(plan), synthetic)
