"""Join positions on the roads into legs, by shortest paths."""

import numpy as np

from hpmp.kernels import inner_kernel, int64, kernel
from hpmp.roads.geometry import distance_km, quantised
from hpmp.roads.hierarchy import Hierarchy
from hpmp.roads.network import Network, position_on
from hpmp.roads.routing import SAME_EDGE, Search, new_search, shortest, unpack
from hpmp.trajectories.routes import BRIDGE, Legs

# The columns of the legs while they are collected.
_EDGE, _FROM, _TO, _END = 0, 1, 2, 3


def connect(
    network: Network,
    hierarchy: Hierarchy,
    first_spot: np.ndarray,
    edges: np.ndarray,
    offsets_km: np.ndarray,
) -> tuple[Legs, np.ndarray]:
    """Each driver's legs through his or her spots, and the route km of every spot."""
    search = new_search(hierarchy)
    first, legs, spot_km = _connect(network, hierarchy, search, first_spot, edges, offsets_km)
    edge, *columns = (np.ascontiguousarray(column) for column in legs.T)
    return Legs(first, edge.astype(np.int32), *columns), spot_km


@kernel
def _connect(
    network: Network,
    hierarchy: Hierarchy,
    search: Search,
    first_spot: np.ndarray,
    edges: np.ndarray,
    offsets_km: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    legs, count = np.empty((4 * len(edges) + 8, 4)), int64(0)
    first_leg, spot_km = np.zeros(len(first_spot), np.int64), np.zeros(len(edges))
    for driver in range(len(first_spot) - 1):
        here = int64(edges[first_spot[driver]]), offsets_km[first_spot[driver]]
        count = _put(legs, count, here[0], here[1], here[1], 0.0)
        for spot in range(first_spot[driver] + 1, first_spot[driver + 1]):
            there = int64(edges[spot]), offsets_km[spot]
            km, top = shortest(network, hierarchy, search, here, there)
            whole, by_head, from_head = 0, False, False
            if top != SAME_EDGE:
                whole, by_head, from_head = unpack(hierarchy, search, top)
            legs = _with_room(legs, count + whole + 3 + len(first_spot))
            if km == np.inf:
                a, b = position_on(network, *here), position_on(network, *there)
                count = _drive(legs, count, int64(BRIDGE), 0.0, quantised(distance_km(a, b)))
                count = _put(legs, count, there[0], there[1], there[1], legs[count - 1, _END])
            elif top == SAME_EDGE:
                count = _drive(legs, count, here[0], here[1], there[1])
            else:
                count = _drive(legs, count, here[0], here[1], by_head * network.edge_km[here[0]])
                for index in range(whole):
                    edge, is_reversed = divmod(int64(search.path[index]), 2)
                    length = network.edge_km[edge]
                    start = is_reversed * length
                    count = _drive(legs, count, edge, start, length - start)
                entry = from_head * network.edge_km[there[0]]
                count = _drive(legs, count, there[0], entry, there[1])
            spot_km[spot], here = legs[count - 1, _END], there
        first_leg[driver + 1] = count
    return first_leg, legs[:count], spot_km


@inner_kernel
def _put(legs: np.ndarray, row: int, edge: int, start: float, end: float, route_km: float) -> int:
    legs[row, _EDGE], legs[row, _FROM], legs[row, _TO], legs[row, _END] = edge, start, end, route_km
    return row + 1


@inner_kernel
def _drive(legs: np.ndarray, row: int, edge: int, start: float, end: float) -> int:
    if start == end:
        return row
    return _put(legs, row, edge, start, end, legs[row - 1, _END] + abs(end - start))


@kernel
def _with_room(legs: np.ndarray, rows: int) -> np.ndarray:
    if rows <= len(legs):
        return legs
    larger = np.empty((2 * rows, 4))
    for row in range(len(legs)):
        for column in range(4):
            larger[row, column] = legs[row, column]
    return larger
