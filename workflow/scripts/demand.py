from hpmp.pipeline.job import job_log
from hpmp.roads.road_map import RoadMap
from hpmp.storage import load_arrays, save_arrays
from hpmp.tables import read_parquet, write_parquet
from hpmp.trajectories.demand import find_demand
from hpmp.trajectories.routes import Routes, rest_refills

with job_log(snakemake):
    network = load_arrays(snakemake.input.roads, RoadMap).network
    routes = load_arrays(snakemake.input.routes, Routes)
    refills = rest_refills(routes.stays, snakemake.params.rest_hours)
    demand = find_demand(network, routes.legs, refills, snakemake.params.range_km)
    driver_ids = read_parquet(snakemake.input.drivers).select("driver_id")[demand.driver]
    save_arrays(snakemake.output.demand, demand)
    write_parquet(
        snakemake.output.table,
        driver_ids.with_columns(km=demand.km.round(6), lat=demand.lat, lon=demand.lon),
    )
