from pathlib import Path

from hpmp.pipeline.job import job_log
from hpmp.report.page import render_report
from hpmp.report.results import load_results
from hpmp.roads.road_map import RoadMap
from hpmp.storage import atomic, load_arrays, read_json
from hpmp.trajectories.routes import Demand, Routes

with job_log(snakemake):
    network = load_arrays(snakemake.input.roads, RoadMap).network
    routes = load_arrays(snakemake.input.routes, Routes)
    demand, output = load_arrays(snakemake.input.demand, Demand), Path(snakemake.output[0])
    results = load_results(output.parent, read_json(snakemake.input.record))
    with atomic(output) as scratch:
        scratch.write_text(render_report(results, network, routes, demand), "utf-8")
