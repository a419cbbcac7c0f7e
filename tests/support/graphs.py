"""Graphs with stated lengths, and flows between their nodes."""

import itertools

import networkx as nx
import numpy as np
import polars as pl


def graph_of(edges, kind=nx.Graph):
    """Edges are (a, b, km). The nodes stand on a ring, whatever the lengths."""
    graph = kind()
    graph.add_weighted_edges_from(edges, "km")
    for number, node in enumerate(graph):
        angle = 2 * np.pi * number / len(graph)
        graph.nodes[node].update(x=-47 + 0.3 * np.cos(angle), y=-20 + 0.3 * np.sin(angle))
    return graph


def flows_of(trucks):
    rows = [(*pair, float(count)) for pair, count in trucks.items()]
    return pl.DataFrame(rows, ["origin", "destination", "trucks_per_day"], orient="row")


def random_network(seed, nodes=8):
    """A ring with chords, one-way for odd seeds; and the trucks of some pairs."""
    rng = np.random.default_rng(seed)
    names = [f"n{number}" for number in range(nodes)]
    pairs = list(itertools.permutations(names, 2))
    chords = [pairs[at] for at in rng.choice(len(pairs), nodes * (1 + seed % 2), replace=False)]
    edges = [
        (a, b, round(rng.uniform(15, 70), 3)) for a, b in [*nx.utils.pairwise(names, True), *chords]
    ]
    chosen = rng.choice(len(pairs), 14, replace=False)
    trucks = {pairs[at]: round(rng.lognormal(2, 1), 2) for at in chosen}
    return graph_of(edges, nx.DiGraph if seed % 2 else nx.Graph), trucks


def node_table(graph, costs=None):
    rows = [(node, data["y"], data["x"]) for node, data in graph.nodes(data=True)]
    table = pl.DataFrame(rows, ["station_id", "lat", "lon"], orient="row")
    return table if costs is None else table.with_columns(cost=pl.Series(costs, dtype=pl.Float64))
