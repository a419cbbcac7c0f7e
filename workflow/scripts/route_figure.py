from hpmp.pipeline.job import job_log
from hpmp.report.route_figure import route_figure
from hpmp.report.style import save_figure
from hpmp.roads.road_map import RoadMap
from hpmp.storage import load_arrays
from hpmp.tables import read_parquet
from hpmp.trajectories.fleet import Fleet
from hpmp.trajectories.routes import Routes

with job_log(snakemake):
    network = load_arrays(snakemake.input.roads, RoadMap).network
    routes = load_arrays(snakemake.input.routes, Routes)
    numbers = read_parquet(snakemake.input.drivers)["number"].to_numpy()
    figure = route_figure(network, load_arrays(snakemake.input.fleet, Fleet), routes, numbers)
    save_figure(figure, snakemake.output.png, snakemake.params.synthetic)
