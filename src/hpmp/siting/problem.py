"""What a model that works on the whole network is given."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from hpmp.roads.network import Network
from hpmp.trajectories.routes import Routes


@dataclass(frozen=True)
class Problem:
    # Candidates and existing chargers, by `station_id`: the columns of a plan, and the `edge`
    # and `offset_km` of the nearest road (edge -1 for an existing charger far from any).
    sites: pl.DataFrame
    network: Network
    routes: Routes
    drivers: np.ndarray  # those the plan is made for, ascending
    range_km: float
    rest_hours: float | None = None
