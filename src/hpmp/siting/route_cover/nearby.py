"""The sites near each road point, found once however many routes pass it."""

from typing import NamedTuple

import numpy as np

from hpmp.kernels import inner_kernel, int64
from hpmp.roads.box_tree import BoxTree, box_distance_squared, index_points
from hpmp.roads.geometry import Position, distance_km, position
from hpmp.roads.network import Network
from hpmp.trajectories.routes import Legs


class Nearby(NamedTuple):
    """A point's list also holds the sites near any position on the segment that it starts."""

    xyz: np.ndarray  # of the sites
    tree: BoxTree
    first: np.ndarray
    site: np.ndarray
    distance_km: np.ndarray


def driven_points(network: Network, legs: Legs, drivers: np.ndarray) -> np.ndarray:
    """The points of every edge that these drivers touch."""
    is_chosen = np.zeros(len(legs.first) - 1, bool)
    is_chosen[drivers] = True
    edges = legs.edge[np.repeat(is_chosen, np.diff(legs.first)) & (legs.edge >= 0)]
    is_driven = np.zeros(len(network.edge_km), bool)
    is_driven[edges] = True
    return np.flatnonzero(np.repeat(is_driven, np.diff(network.edge_first)))


def find_nearby(network: Network, points: np.ndarray, xyz: np.ndarray, within_km: float) -> Nearby:
    xyz = np.ascontiguousarray(xyz)
    segment_km = np.maximum(np.diff(network.point_km, append=0.0), 0.0)
    radius_km = within_km + 1.001 * segment_km  # road lengths are rounded
    tree, first = index_points(xyz), np.zeros(len(network.point_km) + 1, np.int64)
    room = len(xyz) + 16 * len(points)
    while True:
        nearby = Nearby(xyz, tree, first, np.empty(room, np.int32), np.empty(room))
        if _list_sites(nearby, network.point_xyz, points, radius_km):
            np.cumsum(first, out=first)
            return nearby
        room *= 4


@inner_kernel
def _list_sites(
    nearby: Nearby, point_xyz: np.ndarray, points: np.ndarray, radius_km: np.ndarray
) -> bool:
    """Leaves each point's count in `first`. False if the lists need more room."""
    count = int64(0)
    for point in points:
        if count + len(nearby.xyz) > len(nearby.site):
            return False
        p = position(point_xyz, point)
        end = sites_within(nearby, p, radius_km[point], nearby.site, nearby.distance_km, count)
        nearby.first[point + 1], count = end - count, end
    return True


@inner_kernel
def sites_within(
    nearby: Nearby, p: Position, radius_km: float, site: np.ndarray, off_km: np.ndarray, count: int
) -> int:
    """Append the sites within the radius to `site` and `off_km`, and return the new count."""
    leaves, node = len(nearby.tree.leaf), int64(1)
    while node:
        if box_distance_squared(nearby.tree, node, p) <= radius_km * radius_km:
            if node < leaves:
                node *= 2
                continue
            site[count] = nearby.tree.leaf[node - leaves, 0]
            off_km[count] = distance_km(p, position(nearby.xyz, int64(site[count])))
            count += 1
        while node % 2:  # climb out of finished subtrees; above the root lies 0
            node //= 2
        node += node > 0
    return count
