"""The paper's filling: BallTree snapping, then NetworkX's Dijkstra, once for each pair of nodes."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from sklearn.neighbors import BallTree

from hpmp.roads.network import Network

Spot = tuple[int, float]
Stretch = tuple[int, float, float]


class RoutePoints(NamedTuple):
    """The road points passed, and the end of each stretch: a record or a junction."""

    km: np.ndarray
    road_point: np.ndarray  # for an end, the one before it on its edge
    ends: np.ndarray  # their rows
    end_xyz: np.ndarray


def radians(xyz: np.ndarray) -> np.ndarray:
    x, y, z = xyz.T
    return np.stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)], axis=1)


class PaperRoads:
    """Built from our network's arrays, so that both stacks see the same roads, all two-way."""

    def __init__(self, network: Network) -> None:
        self.network, self.graph = network, nx.Graph()
        self.tail, self.head = network.edge_tail.tolist(), network.edge_head.tolist()
        self.km = network.edge_km.tolist()
        for edge in np.argsort(-network.edge_km).tolist():  # the shortest of parallel roads stays
            self.graph.add_edge(self.tail[edge], self.head[edge], weight=self.km[edge], edge=edge)
        self.point_edge = np.repeat(np.arange(len(self.km)), np.diff(network.edge_first))
        # All edges end to end, a km apart, so that one search finds offsets on any of them.
        self.edge_start = np.cumsum(network.edge_km + 1) - network.edge_km
        self.point_along = self.edge_start[self.point_edge] + network.point_km
        # Chords rank neighbours as the haversine does, and the tree answers several times sooner.
        self.tree = BallTree(network.point_xyz)
        self._between = cache(self._search)

    def nearest_points(self, xyz: np.ndarray) -> np.ndarray:
        """The distance to the nearest road point: the paper's one BallTree query."""
        return self.tree.query(xyz)[0][:, 0]

    def nearest_spots(self, xyz: np.ndarray, point_km: np.ndarray) -> list[Spot]:
        """The nearest edge need not have the nearest point, so this tries every segment near."""
        near = self.tree.query_radius(xyz, point_km + 0.51)
        road_xyz, offsets = self.network.point_xyz, self.network.point_km
        fix = np.repeat(np.arange(len(xyz)), [2 * len(points) for points in near])
        starts = (np.concatenate(near)[:, None] - [1, 0]).ravel().clip(0, len(road_xyz) - 2)
        is_segment = self.point_edge[starts] == self.point_edge[starts + 1]
        fix, starts = fix[is_segment], starts[is_segment]
        to_fix, along = xyz[fix] - road_xyz[starts], road_xyz[starts + 1] - road_xyz[starts]
        share = ((to_fix * along).sum(1) / (along**2).sum(1)).clip(0, 1)
        order = np.lexsort((starts, ((share[:, None] * along - to_fix) ** 2).sum(1), fix))
        best = order[np.searchsorted(fix, np.arange(len(xyz)))]
        start, end = offsets[starts[best]], offsets[starts[best] + 1]
        edges, km = self.point_edge[starts[best]], start + share[best] * (end - start)
        return list(zip(edges.tolist(), km.tolist(), strict=True))

    def stretches(self, spots: list[Spot]) -> list[Stretch]:
        first = spots[0]
        return [
            (*first, first[1]),
            *(part for a, b in pairwise(spots) for part in self._path(a, b) if part[1] != part[2]),
        ]

    def _path(self, a: Spot, b: Spot) -> list[Stretch]:
        path, least_km = [(a[0], a[1], b[1])], abs(a[1] - b[1]) if a[0] == b[0] else np.inf
        if 2 * least_km <= self.km[a[0]]:
            return path
        for u, leave_km in (self.tail[a[0]], 0.0), (self.head[a[0]], self.km[a[0]]):
            for v, join_km in (self.tail[b[0]], 0.0), (self.head[b[0]], self.km[b[0]]):
                km, middle = self._between(u, v)
                km += abs(a[1] - leave_km) + abs(b[1] - join_km)
                if km < least_km:
                    path, least_km = [(*a, leave_km), *middle, (b[0], join_km, b[1])], km
        return path

    def _search(self, source: int, target: int) -> tuple[float, list[Stretch]]:
        km, nodes = nx.bidirectional_dijkstra(self.graph, source, target)
        path = []
        for u, v in pairwise(nodes):
            edge = self.graph[u][v]["edge"]
            start = 0.0 if self.tail[edge] == u else self.km[edge]
            path.append((edge, start, self.km[edge] - start))
        return km, path

    def points(self, stretches: list[Stretch]) -> RoutePoints:
        edge, start, end = map(np.array, zip(*stretches, strict=True))
        xyz, offsets = self.network.point_xyz, self.network.point_km
        along = self.edge_start[edge]
        low = np.searchsorted(self.point_along, along + np.minimum(start, end), "right")
        high = np.searchsorted(self.point_along, along + np.maximum(start, end))
        counts = np.maximum(high - low, 0) + 1
        ends = np.cumsum(counts) - 1
        own = np.repeat(np.arange(len(edge)), counts)
        left = ends[own] - np.arange(len(own))  # points still to come on the stretch
        point = np.where((start < end)[own], high[own] - left, low[own] + left - 1)
        after = np.searchsorted(self.point_along, along + end, "right")
        before = np.minimum(after, self.network.edge_first[edge + 1] - 1) - 1
        point[ends] = before
        end_km = np.cumsum(np.abs(end - start))
        km = end_km[own] - np.abs(end[own] - offsets[point])
        km[ends] = end_km
        share = ((end - offsets[before]) / (offsets[before + 1] - offsets[before]))[:, None]
        return RoutePoints(km, point, ends, xyz[before] * (1 - share) + xyz[before + 1] * share)
