"""The greedy baseline of Lam, Leung and Chu (2014): build everything, then remove what can go."""

import logging
from typing import NamedTuple

import numpy as np
import polars as pl

from hpmp.kernels import inner_kernel, int64, kernel
from hpmp.roads.heap import pop, push
from hpmp.siting.plan import Plan, plan_of
from hpmp.siting.problem import Problem
from hpmp.siting.road_reach import Reach, forget, new_reach, search, sites_within
from hpmp.trajectories.flow import driver_flow

log = logging.getLogger(__name__)


class _Graph(NamedTuple):
    """The paper's G: stations, joined when they are within the range by road."""

    first: np.ndarray
    end: np.ndarray  # of each list, which shrinks as removed stations are met in it
    neighbour: np.ndarray
    is_built: np.ndarray
    wanted: np.ndarray  # the rest is a search's scratch
    visited: np.ndarray
    queue: np.ndarray


def solve_greedy(
    problem: Problem, alpha: float, capacity_drivers: float, connectivity: str
) -> Plan:
    """Remove the dearest removable station, of equals the first by id, until none is left.

    A station is removable while every used road keeps `flow / capacity_drivers` stations within
    `alpha * range` (or all that it ever had), and while it is no articulation point. The `sound`
    form tests that at each removal; `once`, the paper's, only on the graph of all candidates.
    """
    sites = problem.sites.filter(pl.col("edge") >= 0).sort(
        ["cost", "station_id"], descending=[True, False]
    )
    reach = new_reach(problem.network, sites["edge"].to_numpy(), sites["offset_km"].to_numpy())
    flow = driver_flow(problem.routes.legs, len(problem.network.edge_km), problem.drivers)
    needed = np.ceil(flow / capacity_drivers).astype(np.int64)
    service_km = alpha * problem.range_km
    supply = _supply(reach, service_km)

    log.info("joining %d stations within the range", len(sites))
    first, neighbour = sites_within(reach, float(problem.range_km))
    scratch = np.full((3, len(sites)), -1)
    graph = _Graph(first, first[1:].copy(), neighbour, np.ones(len(sites), bool), *scratch)
    components_before = _components(graph)
    spare, is_fixed = supply - needed, sites["existing"].to_numpy().copy()
    log.info("removing stations")
    _remove(graph, reach, service_km, spare, is_fixed, connectivity == "sound")
    summary = {
        "status": "heuristic",
        "components": _components(graph),
        "components_of_all_candidates": components_before,
        "used_roads": int((flow > 0).sum()),
        "roads_with_capped_flow": int((supply < needed).sum()),
    }
    built = sites["station_id"].filter(graph.is_built)
    return plan_of(problem.sites, pl.col("station_id").is_in(built.implode()), summary)


@kernel
def _supply(reach: Reach, service_km: float) -> np.ndarray:
    """The number of stations that serve each edge."""
    supply = np.zeros(len(reach.edge_km), np.int64)
    for site in range(len(reach.site_edge)):
        nodes, edges = search(reach, site, service_km)
        for edge in reach.edges[:edges]:
            supply[edge] += 1
        forget(reach, nodes, edges)
    return supply


@kernel
def _remove(
    graph: _Graph,
    reach: Reach,
    service_km: float,
    spare: np.ndarray,
    is_fixed: np.ndarray,
    is_sound: bool,
) -> None:
    sites = len(is_fixed)
    pending, size, stamp = np.empty((sites + 1, 2)), int64(0), int64(0)
    is_waiting = np.zeros(sites, np.bool_)
    for site in range(sites):
        stamp += 1
        if not is_fixed[site] and (is_sound or not _is_articulation(graph, site, stamp)):
            size = push(pending, size, float(site), site)
    while size:
        _, site, size = pop(pending, size)
        nodes, edges = search(reach, site, service_km)
        forget(reach, nodes, edges)
        is_needed = False
        for edge in reach.edges[:edges]:
            is_needed |= spare[edge] <= 0
        if is_needed:  # and always will be, as supply only falls
            continue
        stamp += 1
        if is_sound and _is_articulation(graph, site, stamp):
            is_waiting[site] = True
            continue
        graph.is_built[site] = False
        for edge in reach.edges[:edges]:
            spare[edge] -= 1
        for other in graph.neighbour[graph.first[site] : graph.end[site]]:
            if is_waiting[other]:  # only the loss of a neighbour frees an articulation point
                is_waiting[other] = False
                size = push(pending, size, float(other), int64(other))


@inner_kernel
def _is_articulation(graph: _Graph, site: int, stamp: int) -> bool:
    """Whether the site's built neighbours fail to reach each other without it."""
    missing, start = 0, int64(0)
    for other in graph.neighbour[graph.first[site] : graph.end[site]]:
        if graph.is_built[other]:
            graph.wanted[other], missing, start = stamp, missing + 1, int64(other)
    if missing < 2:
        return False
    graph.visited[site] = stamp
    return _spread(graph, start, stamp, missing - 1) > 0


@inner_kernel
def _spread(graph: _Graph, start: int, stamp: int, missing: int) -> int:
    """Visit built stations until `missing` wanted ones are met; returns how many were not."""
    graph.queue[0], graph.visited[start], head, tail = start, stamp, 0, 1
    far = len(graph.queue)  # wanted stations queue from the back and go first: they meet soonest
    while missing and (head < tail or far < len(graph.queue)):
        if far < len(graph.queue):
            site, far = graph.queue[far], far + 1
        else:
            site, head = graph.queue[head], head + 1
        index = graph.first[site]
        while index < graph.end[site]:
            other = graph.neighbour[index]
            if not graph.is_built[other]:
                graph.end[site] -= 1
                graph.neighbour[index] = graph.neighbour[graph.end[site]]
                continue
            index += 1
            if graph.visited[other] != stamp:
                graph.visited[other] = stamp
                if graph.wanted[other] == stamp:
                    far, missing = far - 1, missing - 1
                    graph.queue[far] = other
                else:
                    graph.queue[tail], tail = other, tail + 1
    return missing


@kernel
def _components(graph: _Graph) -> int:
    count, stamp = 0, int64(0)  # no other search has this stamp, so it wants no station
    for site in range(len(graph.is_built)):
        graph.visited[site] = -1
    for site in range(len(graph.is_built)):
        if graph.is_built[site] and graph.visited[site] != stamp:
            _spread(graph, site, stamp, int64(1))
            count += 1
    return count
