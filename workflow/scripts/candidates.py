from hpmp.pipeline.job import job_log
from hpmp.pipeline.reading import read_marked_stations
from hpmp.pipeline.tally import write_tally
from hpmp.roads.road_map import RoadMap
from hpmp.siting.sites import gather_sites
from hpmp.storage import load_arrays
from hpmp.tables import write_csv, write_parquet

with job_log(snakemake):
    params = snakemake.params
    roads = load_arrays(snakemake.input.roads, RoadMap)
    near_km = params.max_road_distance_km
    stations = read_marked_stations(
        roads, params.stations["paths"], params.stations_reading, "stations", near_km
    )
    counts, notes, existing = stations.counts, stations.notes, None
    if params.existing["paths"]:
        built = read_marked_stations(
            roads, params.existing["paths"], params.existing_reading, "existing", near_km
        )
        counts = counts | {f"existing_{name}": count for name, count in built.counts.items()}
        notes, existing = notes + built.notes, built.table
    sites, site_counts = gather_sites(stations.table, existing, params.unit_cost)
    published = ["station_id", "lat", "lon", "candidate", "name", "cost", "road_distance_km"]
    write_csv(snakemake.output.stations, stations.table.select(published))
    write_parquet(snakemake.output.sites, sites)
    write_tally(snakemake.output.tally, counts | site_counts, notes)
