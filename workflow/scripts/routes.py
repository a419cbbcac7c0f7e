from hpmp.pipeline.job import job_log
from hpmp.pipeline.tally import write_tally
from hpmp.roads.road_map import RoadMap
from hpmp.storage import load_arrays, save_arrays
from hpmp.tables import read_parquet, write_csv, write_parquet
from hpmp.trajectories.fleet import Fleet
from hpmp.trajectories.review import review_routes
from hpmp.trajectories.routes import Routes, join_routes

with job_log(snakemake):
    files, output = snakemake.input, snakemake.output
    review = review_routes(
        load_arrays(files.roads, RoadMap).network,
        load_arrays(files.fleet, Fleet),
        join_routes([load_arrays(path, Routes, mapped=False) for path in files.batches]),
        read_parquet(files.drivers),
        **snakemake.params.review,
    )
    save_arrays(output.routes, review.routes)
    write_parquet(output.drivers, review.planned)
    write_csv(output.table, review.table)
    write_tally(output.tally, review.counts)
