"""A whole-network model's problem, from its rule's inputs and params."""

from typing import Any

import numpy as np

from hpmp.roads.road_map import RoadMap
from hpmp.siting.problem import Problem
from hpmp.storage import load_arrays
from hpmp.tables import read_parquet
from hpmp.trajectories.holdout import Split
from hpmp.trajectories.routes import Routes


def load_problem(inputs: Any, params: Any) -> Problem:
    """For the training drivers if the rule has a `split`, otherwise for all."""
    routes = load_arrays(inputs.routes, Routes)
    drivers = np.arange(len(routes.legs.first) - 1)
    if inputs.get("split"):
        drivers = load_arrays(inputs.split, Split).training
    network = load_arrays(inputs.roads, RoadMap).network
    sites = read_parquet(inputs.sites)
    return Problem(sites, network, routes, drivers, params.range_km, params.get("rest_hours"))
