"""How far a fix may lie from its road, and what that distance costs.

A cost is a negative log-likelihood, scaled so that driving one km costs 1.
"""

from itertools import pairwise

import numpy as np

from hpmp.kernels import inner_kernel
from hpmp.roads.road_map import RoadMap
from hpmp.roads.snapping import snap
from hpmp.trajectories.fleet import Fleet

MAP_SIGMA_KM = 0.01  # a road's width, and the error of its drawn centre line
DETOUR_SCALE_KM = 0.1  # a route that is this much longer is e times less likely
U_TURN_KM = 0.5

_RADIUS_SIGMAS = 1.51  # the circle that holds 68% of a two-dimensional normal
_MEDIAN_SIGMAS = 0.6745  # the median size of a one-dimensional normal
_ESTIMATE_BOUNDS_KM = 0.005, 0.05  # a driver who is further off is on roads that the map lacks
_ESTIMATE_FIXES = 200


def fix_sigmas_km(roads: RoadMap, fleet: Fleet) -> np.ndarray:
    """Each fix's standard deviation. An unknown one is judged from the driver's other unknowns."""
    sigma_km = fleet.error_km / _RADIUS_SIGMAS
    unknown = np.flatnonzero(np.isnan(sigma_km))
    for first, end in pairwise(np.unique(np.searchsorted(unknown, fleet.first_record))):
        rows = unknown[first:end]
        sample = fleet.xyz[rows[:: 1 + len(rows) // _ESTIMATE_FIXES]]
        off_road_km = np.median(snap(roads.network, roads.tree, sample).distance_km)
        sigma_km[rows] = np.clip(off_road_km / _MEDIAN_SIGMAS, *_ESTIMATE_BOUNDS_KM)
    return np.sqrt(sigma_km**2 + MAP_SIGMA_KM**2)


@inner_kernel
def misfit_km(distance_km: float, sigma_km: float) -> float:
    """The cost of placing the truck this far from its fix.

    The weight grows with sigma, so that no saving in km outweighs a fix beyond a few sigmas.
    """
    return (DETOUR_SCALE_KM + sigma_km) * (distance_km / sigma_km) ** 2 / 2
