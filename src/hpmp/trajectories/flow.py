"""How many drivers use each road."""

import numpy as np

from hpmp.kernels import kernel
from hpmp.trajectories.routes import BRIDGE, Legs


@kernel
def driver_flow(legs: Legs, edges: int, drivers: np.ndarray) -> np.ndarray:
    """For each edge, the number of these drivers who drive any of it."""
    flow, last_driver = np.zeros(edges, np.int64), np.full(edges, -1)
    for driver in drivers:
        for leg in range(legs.first[driver], legs.first[driver + 1]):
            edge = legs.edge[leg]
            moves = edge != BRIDGE and legs.from_km[leg] != legs.to_km[leg]
            if moves and last_driver[edge] != driver:
                last_driver[edge] = driver
                flow[edge] += 1
    return flow
