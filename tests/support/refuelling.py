"""The flow-refuelling rule on a NetworkX graph, written apart from the library."""

import itertools

import networkx as nx

ROUNDING_KM = 1e-6


class Judge:
    """Stations are nodes. With no extra, every one of several shortest paths counts."""

    def __init__(self, graph, range_km, start=0.5, end=0.5, extra=0.0, length="km"):
        self.km = dict(nx.all_pairs_dijkstra_path_length(graph, weight=length))
        self.range_km, self.start, self.end, self.extra = range_km, start, end, extra

    def served(self, built, pairs):
        hops = nx.DiGraph()
        for a, b in itertools.permutations(built, 2):
            if self._within(a, b, 1):
                hops.add_edge(a, b, weight=self.km[a][b])
        found, last = set(), {}
        for origin, own in itertools.groupby(sorted(pairs), lambda pair: pair[0]):
            hops.add_node("start")
            for site in built:
                if self._within(origin, site, self.start):
                    hops.add_edge("start", site, weight=self.km[origin][site])
            reached = nx.single_source_dijkstra_path_length(hops, "start")
            hops.remove_node("start")
            for _, goal in own:
                if goal not in last:
                    last[goal] = [site for site in built if self._within(site, goal, 1 - self.end)]
                ways = [
                    reached[site] + self.km[site][goal] for site in last[goal] if site in reached
                ]
                longest = (1 + self.extra) * self.km[origin][goal] + ROUNDING_KM
                if self._within(origin, goal, self.start - self.end) or any(
                    km <= longest for km in ways
                ):
                    found.add((origin, goal))
        return found

    def _within(self, a, b, share):
        return b in self.km[a] and self.km[a][b] <= share * self.range_km + ROUNDING_KM
