"""A contraction hierarchy, built once so that every shortest path costs microseconds.

Nodes are removed from the least important up, and a shortcut stands in for each shortest path
that a removal would break. A query then only ever climbs, from both ends.
"""

from typing import NamedTuple

import numpy as np

from hpmp.kernels import boolean, inner_kernel, int64, kernel
from hpmp.roads.heap import pop, push
from hpmp.roads.network import Network, node_count

# The columns of an arc. NEXT + side links the arcs out of (side 0) or into (side 1) a node.
_TAIL, _HEAD, _NEXT, _HOPS, _LEFT, _RIGHT = 0, 1, 2, 4, 5, 6
_SETTLE_LIMITS = 40, 400  # when estimating, and when contracting


class Hierarchy(NamedTuple):
    """Nodes go by rank. Slot `2 * rank` lists the climbing arcs out, the next slot those in."""

    rank: np.ndarray  # of each network node
    slot_first: np.ndarray
    arc_to: np.ndarray  # the rank of the higher end
    arc_km: np.ndarray
    arc_halves: np.ndarray  # a shortcut's two arcs, or `2 * edge + is_reversed` and -1


class _Graph(NamedTuple):
    arc: np.ndarray
    arc_km: np.ndarray
    first: np.ndarray  # of each node's two lists
    rank: np.ndarray  # -1 until contracted
    distance: np.ndarray  # the rest is the witness search's scratch
    seen: np.ndarray
    heap: np.ndarray


def build_hierarchy(network: Network) -> Hierarchy:
    two_way = np.flatnonzero(~network.edge_oneway)
    traversal = np.concatenate([2 * np.arange(len(network.edge_km)), 2 * two_way + 1])
    ends = np.stack([network.edge_tail, network.edge_head], axis=1).ravel()
    traversal = traversal[ends[traversal] != ends[traversal ^ 1]]
    rank, arc, arc_km = _contract_all(
        node_count(network),
        ends[traversal],
        ends[traversal ^ 1],
        network.edge_km[traversal // 2],
        traversal,
    )
    tail, head = rank[arc[:, _TAIL]], rank[arc[:, _HEAD]]
    slot = 2 * np.minimum(tail, head) + (tail > head)
    order = np.argsort(slot, kind="stable")
    renumbered = np.argsort(order, kind="stable").astype(np.int32)
    halves = np.ascontiguousarray(arc[order, _LEFT:])
    is_shortcut = halves[:, 1] >= 0
    halves[is_shortcut] = renumbered[halves[is_shortcut]]
    slot_first = np.searchsorted(slot[order], np.arange(2 * len(rank) + 1)).astype(np.int32)
    return Hierarchy(rank, slot_first, np.maximum(tail, head)[order], arc_km[order], halves)


@inner_kernel
def _add_arc(
    graph: _Graph, arcs: int, ends: tuple[int, int], km: float, made_of: tuple[int, int, int]
) -> int:
    """Add an arc, or shorten the one that joins the same nodes; return the number of arcs."""
    arc = graph.first[ends[0], 0]
    while arc >= 0 and graph.arc[arc, _HEAD] != ends[1]:
        arc = graph.arc[arc, _NEXT]
    if arc < 0:
        arc, arcs = arcs, arcs + 1
        graph.arc_km[arc] = np.inf
        for side in range(2):
            graph.arc[arc, side] = ends[side]
            graph.arc[arc, _NEXT + side] = graph.first[ends[side], side]
            graph.first[ends[side], side] = arc
    if km < graph.arc_km[arc]:
        graph.arc_km[arc] = km
        graph.arc[arc, _HOPS], graph.arc[arc, _LEFT], graph.arc[arc, _RIGHT] = made_of
    return arcs


@inner_kernel
def _unlink(graph: _Graph, node: int, side: int, arc: int) -> None:
    if graph.first[node, side] == arc:
        graph.first[node, side] = graph.arc[arc, _NEXT + side]
        return
    before = graph.first[node, side]
    while graph.arc[before, _NEXT + side] != arc:
        before = graph.arc[before, _NEXT + side]
    graph.arc[before, _NEXT + side] = graph.arc[arc, _NEXT + side]


@inner_kernel
def _search_around(graph: _Graph, arc_in: int, settle_limit: int) -> int:
    """Dijkstra from the arc's tail that avoids its head; returns the number of nodes seen."""
    source, avoided = graph.arc[arc_in, _TAIL], graph.arc[arc_in, _HEAD]
    graph.distance[source], graph.seen[0], seen = 0.0, source, 1
    size = push(graph.heap, int64(0), 0.0, int64(source))
    limit = 0.0
    for settled in range(settle_limit):
        if settled % 4 == 0:  # stop at the longest path that still lacks a witness
            limit, out = -1.0, graph.first[avoided, 0]
            while out >= 0:
                through = graph.arc_km[arc_in] + graph.arc_km[out]
                if graph.distance[graph.arc[out, _HEAD]] > through:
                    limit = max(limit, through)
                out = graph.arc[out, _NEXT]
        if size == 0 or graph.heap[0, 0] > limit:
            break
        km, node, size = pop(graph.heap, size)
        arc = graph.first[node, 0] if km == graph.distance[node] else -1
        while arc >= 0:
            head, reached = int64(graph.arc[arc, _HEAD]), km + graph.arc_km[arc]
            if head != avoided and reached <= limit and reached < graph.distance[head]:
                if graph.distance[head] == np.inf:
                    graph.seen[seen] = head
                    seen += 1
                graph.distance[head] = reached
                size = push(graph.heap, size, reached, head)
            arc = graph.arc[arc, _NEXT]
    return seen


@inner_kernel
def _shortcuts(graph: _Graph, arcs: int, node: int, add: bool) -> tuple[int, int, int]:
    """The shortcuts that removing the node needs, their hops, and the new number of arcs."""
    count = total_hops = 0
    arc_in = int64(graph.first[node, 1])
    while arc_in >= 0:
        seen = _search_around(graph, arc_in, _SETTLE_LIMITS[1] if add else _SETTLE_LIMITS[0])
        arc_out = int64(graph.first[node, 0])
        while arc_out >= 0:
            ends = int64(graph.arc[arc_in, _TAIL]), int64(graph.arc[arc_out, _HEAD])
            km = graph.arc_km[arc_in] + graph.arc_km[arc_out]
            if graph.distance[ends[1]] > km:
                hops = graph.arc[arc_in, _HOPS] + graph.arc[arc_out, _HOPS]
                count, total_hops = count + 1, total_hops + hops
                if add:
                    arcs = _add_arc(graph, arcs, ends, km, (hops, arc_in, arc_out))
            arc_out = int64(graph.arc[arc_out, _NEXT])
        for index in range(seen):
            graph.distance[graph.seen[index]] = np.inf
        arc_in = int64(graph.arc[arc_in, _NEXT + 1])
    return count, total_hops, arcs


@inner_kernel
def _degree(graph: _Graph, node: int) -> tuple[int, int]:
    count = hops = 0
    for side in range(2):
        arc = graph.first[node, side]
        while arc >= 0:
            count, hops = count + 1, hops + graph.arc[arc, _HOPS]
            arc = graph.arc[arc, _NEXT + side]
    return count, hops


@inner_kernel
def _priority(graph: _Graph, arcs: int, node: int, level: int) -> float:
    """Low for a node that is shallow in the hierarchy and needs few, short shortcuts."""
    added, added_hops, _ = _shortcuts(graph, arcs, node, boolean(False))
    removed, removed_hops = _degree(graph, node)
    return level + (added + 1) / (removed + 1) + (added_hops + 1) / (removed_hops + 1)


@kernel
def _with_room(graph: _Graph, room: int) -> _Graph:
    arc, arc_km = np.empty((room, 7), np.int32), np.empty(room)
    for row in range(len(graph.arc_km)):
        arc_km[row] = graph.arc_km[row]
        for column in range(7):
            arc[row, column] = graph.arc[row, column]
    heap = np.empty((room + 1, 2))
    return _Graph(arc, arc_km, graph.first, graph.rank, graph.distance, graph.seen, heap)


@kernel
def _contract_all(
    nodes: int, tail: np.ndarray, head: np.ndarray, km: np.ndarray, traversal: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    room = 3 * len(km) + 1
    graph = _Graph(
        np.empty((room, 7), np.int32),
        np.empty(room),
        np.full((nodes, 2), -1, np.int32),
        np.full(nodes, -1, np.int32),
        np.full(nodes, np.inf),
        np.empty(nodes, np.int32),
        np.empty((room + 1, 2)),
    )
    arcs = size = ranked = int64(0)
    for index in range(len(km)):
        ends = int64(tail[index]), int64(head[index])
        arcs = _add_arc(graph, arcs, ends, km[index], (int64(1), traversal[index], int64(-1)))
    level, queue = np.zeros(nodes, np.int64), np.empty((nodes + 1, 2))
    for node in range(nodes):
        size = push(queue, size, _priority(graph, arcs, node, level[node]), node)
    while size:
        _, node, size = pop(queue, size)
        priority = _priority(graph, arcs, node, level[node])
        if size and priority > queue[0, 0]:
            size = push(queue, size, priority, node)
            continue
        needed = arcs + _degree(graph, node)[0] ** 2
        if needed > len(graph.arc_km):
            graph = _with_room(graph, 2 * needed)
        arcs = _shortcuts(graph, arcs, node, boolean(True))[2]
        graph.rank[node] = ranked
        ranked += 1
        for side in range(2):
            arc = graph.first[node, side]
            while arc >= 0:
                neighbour = graph.arc[arc, 1 - side]
                _unlink(graph, neighbour, 1 - side, arc)
                level[neighbour] = max(level[neighbour], level[node] + 1)
                arc = graph.arc[arc, _NEXT + side]
    return graph.rank, graph.arc[:arcs], graph.arc_km[:arcs]
