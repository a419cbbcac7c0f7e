"""The steps of the match, in order."""

import numpy as np

from hpmp.roads.road_map import RoadMap
from hpmp.trajectories.connecting import connect
from hpmp.trajectories.fleet import Fleet
from hpmp.trajectories.hmm.candidates import MOST_CANDIDATES, find_candidates
from hpmp.trajectories.hmm.detours import Spots, remove_detours
from hpmp.trajectories.hmm.noise import fix_sigmas_km
from hpmp.trajectories.hmm.observations import observe
from hpmp.trajectories.hmm.viterbi import most_likely
from hpmp.trajectories.routes import Legs


def match_hmm(roads: RoadMap, fleet: Fleet) -> tuple[Legs, np.ndarray]:
    """Each driver's legs, and the route km of every record."""
    network, tree, hierarchy = roads
    observations = observe(fleet, fix_sigmas_km(roads, fleet))
    candidates = find_candidates(network, tree, observations.xyz, observations.sigma_km)
    # A fix far from every road is wrong, or on a road that the map lacks: trust it less.
    sigma_km = np.maximum(observations.sigma_km, candidates.distance_km[:, 0] / 2)
    observations = observations._replace(sigma_km=sigma_km)

    column, offset_km = most_likely(network, hierarchy, observations, candidates)
    chosen = np.arange(len(column)), column
    spots = Spots(candidates.edge[chosen], offset_km, candidates.distance_km[chosen])
    route = connect(network, hierarchy, observations.first, spots.edge, spots.offset_km)
    is_crowded = candidates.used == MOST_CANDIDATES
    if remove_detours(roads, observations, spots, route, is_crowded).any():
        route = connect(network, hierarchy, observations.first, spots.edge, spots.offset_km)
    legs, spot_km = route
    return legs, np.repeat(spot_km, observations.records)
