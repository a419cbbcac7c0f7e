"""The ferry crossings of each trip. A route's km leave them out, since they are not driven."""

from typing import NamedTuple

import numpy as np

from hpmp.roads.network import Network, positions_on
from hpmp.roads.road_map import RoadMap
from hpmp.trips.routes import Legs, owner_of
from hpmp.trips.table import Trips, batches

# A fix or a zone beside a quay may snap to the ferry's line, and makes no crossing.
_SHORTEST_KM = 0.05


class Ferries(NamedTuple):
    """A row for each crossing, by trip and km."""

    trip: np.ndarray
    km: np.ndarray  # along the route
    afloat_h: np.ndarray


def find_ferries(roads: RoadMap, trips: Trips, speed_kmh: float) -> Ferries:
    """Every crossing. Ferry edges with no road between them are one."""
    parts, done = [Ferries(np.empty(0, np.int64), np.empty(0), np.empty(0))], 0
    for batch in batches(roads, trips) if roads.network.edge_ferry.any() else ():
        legs = batch.legs
        afloat = np.flatnonzero(np.isin(legs.edge, np.flatnonzero(roads.network.edge_ferry)))
        afloat = afloat[~np.isin(afloat, legs.first)]  # a trip's first leg is only its start
        trip, km = owner_of(legs.first, afloat), legs.end_km[afloat]
        is_new = (np.diff(trip, prepend=-1) != 0) | (np.diff(km, prepend=-1) != 0)
        sailed_km = np.bincount(np.cumsum(is_new) - 1, _sailed_km(roads.network, legs, afloat))
        found = Ferries(done + trip[is_new], km[is_new], sailed_km / speed_kmh)
        parts.append(Ferries._make(column[sailed_km >= _SHORTEST_KM] for column in found))
        done += len(batch.trucks)
    return Ferries._make(map(np.concatenate, zip(*parts, strict=True)))


def _sailed_km(network: Network, legs: Legs, afloat: np.ndarray) -> np.ndarray:
    """The length of these ferry legs. Each holds only its end; the leg before tells its start."""
    edge, to_km, before = legs.edge[afloat], legs.to_km[afloat], legs.edge[afloat - 1]
    from_km = np.where(before == edge, legs.to_km[afloat - 1], to_km)
    enters = (before != edge) & (before >= 0)
    entered = edge[enters]
    quay = positions_on(network, before[enters], legs.to_km[afloat - 1][enters])
    to_tail, to_head = (
        np.linalg.norm(network.point_xyz[point] - quay, axis=1)
        for point in (network.edge_first[entered], network.edge_first[entered + 1] - 1)
    )
    from_km[enters] = np.where(to_tail <= to_head, 0.0, network.edge_km[entered])
    return np.abs(to_km - from_km)
