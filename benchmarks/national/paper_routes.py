"""The paper's filling: BallTree snapping, then NetworkX's Dijkstra for every gap."""

from itertools import pairwise

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike
from sklearn.neighbors import BallTree

from hpmp.roads.network import Network
from hpmp.sphere import EARTH_RADIUS_KM, to_lat_lon, to_xyz

Spot = tuple[int, float]
Stretch = tuple[int, float, float]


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
        self.tree = BallTree(
            np.radians(np.stack(to_lat_lon(network.point_xyz), 1)), metric="haversine"
        )

    def nearest_points(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """The distance to the nearest road point: the paper's one BallTree query."""
        return self.tree.query(np.radians(np.stack([lat, lon], 1)))[0][:, 0] * EARTH_RADIUS_KM

    def nearest_spots(self, lat: np.ndarray, lon: np.ndarray, point_km: np.ndarray) -> list[Spot]:
        """The nearest edge need not have the nearest point, so this tries every segment near."""
        radius = (point_km + 0.51) / EARTH_RADIUS_KM
        near = self.tree.query_radius(np.radians(np.stack([lat, lon], 1)), radius)
        xyz, offsets, spots = self.network.point_xyz, self.network.point_km, []
        for fix, points in zip(to_xyz(lat, lon), near, strict=True):
            starts = np.unique(np.concatenate([points - 1, points]).clip(0, len(xyz) - 2))
            starts = starts[self.point_edge[starts] == self.point_edge[starts + 1]]
            a, along = xyz[starts], xyz[starts + 1] - xyz[starts]
            share = (((fix - a) * along).sum(1) / (along**2).sum(1)).clip(0, 1)
            best = ((a + share[:, None] * along - fix) ** 2).sum(1).argmin()
            start, end = offsets[starts[best] : starts[best] + 2]
            spots.append((int(self.point_edge[starts[best]]), start + share[best] * (end - start)))
        return spots

    def stretches(self, spots: list[Spot]) -> list[Stretch]:
        first = spots[0]
        return [
            (*first, first[1]),
            *(part for a, b in pairwise(spots) for part in self._path(a, b)),
        ]

    def _path(self, a: Spot, b: Spot) -> list[Stretch]:
        if a[0] == b[0] and 2 * abs(a[1] - b[1]) <= self.km[a[0]]:
            return [(a[0], a[1], b[1])]
        graph = self.graph
        for name, (edge, offset) in (("from", a), ("to", b)):
            ends = [(offset, 0.0, self.tail), (self.km[edge] - offset, self.km[edge], self.head)]
            for km, end_km, node in sorted(ends, key=lambda end: -end[0]):
                graph.add_edge(name, node[edge], weight=km, end_km=end_km)
        if a[0] == b[0]:
            graph.add_edge("from", "to", weight=abs(a[1] - b[1]))
        nodes = nx.dijkstra_path(graph, "from", "to")
        path = [(a[0], a[1], b[1])]
        if len(nodes) > 2:
            path = [(a[0], a[1], graph["from"][nodes[1]]["end_km"])]
            for u, v in pairwise(nodes[1:-1]):
                edge = graph[u][v]["edge"]
                start = 0.0 if self.tail[edge] == u else self.km[edge]
                path.append((edge, start, self.km[edge] - start))
            path.append((b[0], graph["to"][nodes[-2]]["end_km"], b[1]))
        graph.remove_nodes_from(["from", "to"])
        return path

    def points(self, stretches: list[Stretch]) -> tuple[np.ndarray, np.ndarray]:
        """The km and position of each route point: road points passed, and records."""
        kms: list[ArrayLike] = []
        xyzs: list[ArrayLike] = []
        driven_km = 0.0
        for index, (edge, start, end) in enumerate(stretches):
            if index and start == end:
                continue
            own = slice(*self.network.edge_first[edge : edge + 2])
            offsets, xyz = self.network.point_km[own], self.network.point_xyz[own]
            passed = np.flatnonzero((offsets > min(start, end)) & (offsets < max(start, end)))
            passed = passed if start < end else passed[::-1]
            after = min(int(np.searchsorted(offsets, end, side="right")), len(offsets) - 1)
            share = (end - offsets[after - 1]) / (offsets[after] - offsets[after - 1])
            kms += [driven_km + np.abs(offsets[passed] - start), [driven_km + abs(end - start)]]
            xyzs += [xyz[passed], [xyz[after - 1] * (1 - share) + xyz[after] * share]]
            driven_km += abs(end - start)
        return np.concatenate(kms), np.concatenate(xyzs)
