import numpy as np

from hpmp.pipeline.job import job_log
from hpmp.roads.road_map import RoadMap
from hpmp.simulation.outcome import Trial
from hpmp.simulation.simulate import Scenario, simulate
from hpmp.sphere import to_xyz
from hpmp.storage import load_arrays, save_arrays
from hpmp.tables import read_parquet
from hpmp.trajectories.holdout import Split
from hpmp.trajectories.routes import Routes

with job_log(snakemake):
    files, params = snakemake.input, snakemake.params
    network = load_arrays(files.roads, RoadMap).network
    routes = load_arrays(files.routes, Routes)
    detour_km = float(snakemake.wildcards.detour)
    scenario = Scenario(params.range_km, detour_km, params.preferred_detour_km, params.rest_hours)
    plan = read_parquet(files.plan)
    seen = simulate(network, routes, to_xyz(plan["lat"], plan["lon"]), scenario)
    held_out = load_arrays(files.split, Split).held_out if files.split else np.arange(0)
    plan = read_parquet(files.training_plan) if files.split else plan.clear()
    unseen = simulate(network, routes, to_xyz(plan["lat"], plan["lon"]), scenario, held_out)
    save_arrays(snakemake.output.trial, Trial(seen, unseen))
