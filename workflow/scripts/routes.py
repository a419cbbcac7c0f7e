from hpmp.pipeline.job import job_log
from hpmp.pipeline.tally import write_tally
from hpmp.storage import load_arrays, save_arrays
from hpmp.tables import read_parquet, write_csv
from hpmp.trajectories.filling import count_doubtful_gaps
from hpmp.trajectories.fleet import Fleet
from hpmp.trajectories.routes import Routes, join_routes, route_km

with job_log(snakemake):
    routes = join_routes(
        [load_arrays(path, Routes, mapped=False) for path in snakemake.input.batches]
    )
    fleet = load_arrays(snakemake.input.fleet, Fleet)
    drivers = read_parquet(snakemake.input.drivers)
    save_arrays(snakemake.output.routes, routes)
    write_csv(snakemake.output.table, drivers.with_columns(route_km=route_km(routes.legs).round(3)))
    write_tally(
        snakemake.output.tally, count_doubtful_gaps(routes, fleet, snakemake.params.max_speed_kmh)
    )
