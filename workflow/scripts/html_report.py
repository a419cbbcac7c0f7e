from pathlib import Path

from hpmp.pipeline.job import job_log
from hpmp.report.page import render_report
from hpmp.report.results import load_results
from hpmp.roads.road_map import RoadMap
from hpmp.storage import atomic, load_arrays, read_json
from hpmp.trips.demand import Demand
from hpmp.trips.table import Trips

with job_log(snakemake):
    files, output = snakemake.input, Path(snakemake.output[0])
    roads, trips = load_arrays(files.roads, RoadMap), load_arrays(files.trips, Trips)
    results = load_results(output.parent, read_json(files.record))
    page = render_report(results, roads, trips, load_arrays(files.demand, Demand))
    with atomic(output) as scratch:
        scratch.write_text(page, "utf-8")
