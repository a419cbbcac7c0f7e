"""Routes as intervals: the stretch of a route that each pass of a site would cover."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import polars as pl

from hpmp.kernels import inner_kernel, int64
from hpmp.roads.geometry import distance_km, position
from hpmp.siting.problem import Problem
from hpmp.siting.route_cover.nearby import Nearby, driven_points, find_nearby, sites_within
from hpmp.sphere import to_xyz
from hpmp.trajectories.points import Trace, new_trace, trace_route
from hpmp.trajectories.routes import rest_refills, route_km

# The site of the range that a driver has at the start and after a rest. As an index it reads
# the extra last entry of a `built` mask.
FREE = -1


class Passes(NamedTuple):
    """Each driver's intervals by `start_km`, cut to the route. Those of one site are disjoint."""

    first: np.ndarray
    route_km: np.ndarray
    site: np.ndarray
    start_km: np.ndarray
    end_km: np.ndarray


class Gaps(NamedTuple):
    """The stretches of routes that no interval covers, in driving order."""

    driver: np.ndarray
    from_km: np.ndarray
    to_km: np.ndarray


class _Scratch(NamedTuple):
    latest: np.ndarray  # each site's latest interval, if that slot still names the site
    seen: np.ndarray  # the sites near a position between road points
    seen_km: np.ndarray
    site: np.ndarray
    start_km: np.ndarray
    end_km: np.ndarray


def find_passes(
    problem: Problem, sites: pl.DataFrame, detour_km: float, range_km: float, threads: int = 1
) -> Passes:
    """The intervals of the problem's drivers, who are numbered from 0 here."""
    network, legs = problem.network, problem.routes.legs
    refills = rest_refills(problem.routes.stays, problem.rest_hours)
    limit_km = float(min(detour_km, range_km / 2))  # a longer detour gains nothing
    points = driven_points(network, legs, problem.drivers)
    nearby = find_nearby(network, points, to_xyz(sites["lat"], sites["lon"]), limit_km)

    def pass_sites(drivers: np.ndarray) -> list[list[np.ndarray]]:
        trace, scratch, found = new_trace(network, legs), _new_scratch(len(sites), 1024), []
        for driver in drivers.tolist():
            traced = trace_route(network, legs, driver, trace)
            refill_km = refills.km[refills.first[driver] : refills.first[driver + 1]]
            route = nearby, trace, traced, refill_km, limit_km, float(range_km)
            while (count := _pass_sites(*route, scratch)) < 0:
                scratch = _new_scratch(len(sites), 4 * len(scratch.site))
            end_km = np.minimum(scratch.end_km[:count], trace.km[traced - 1])
            order = np.argsort(scratch.start_km[:count], kind="stable")
            order = order[scratch.start_km[order] < end_km[order]]
            found.append([scratch.site[order], scratch.start_km[order], end_km[order]])
        return found

    with ThreadPoolExecutor(threads) as pool:
        shares = pool.map(pass_sites, np.array_split(problem.drivers, threads))
        nobody: list[np.ndarray] = [np.empty(0, np.int32), np.empty(0), np.empty(0)]
        parts = [nobody, *(part for share in shares for part in share)]
    return Passes(
        np.cumsum([len(part[0]) for part in parts]),
        route_km(legs)[problem.drivers],
        *map(np.concatenate, zip(*parts, strict=True)),
    )


def _new_scratch(sites: int, room: int) -> _Scratch:
    seen = np.empty(sites, np.int32), np.empty(sites)
    intervals = np.empty(room, np.int32), np.empty(room), np.empty(room)
    return _Scratch(np.zeros(sites + 1, np.int64), *seen, *intervals)


@inner_kernel
def _pass_sites(
    nearby: Nearby,
    trace: Trace,
    traced: int,
    refill_km: np.ndarray,
    limit_km: float,
    range_km: float,
    scratch: _Scratch,
) -> int:
    """Write one route's intervals and return their number, or -1 if they need more room."""
    if len(refill_km) >= len(scratch.site):
        return -1
    count = _cover(scratch, int64(0), int64(FREE), 0.0, range_km)
    for km in refill_km:
        count = _cover(scratch, count, int64(FREE), km, km + range_km)
    for index in range(traced):
        km, point = trace.km[index], trace.point[index]
        site, off_km, low, high = scratch.seen, scratch.seen_km, int64(0), int64(0)
        if point >= 0:
            site, off_km = nearby.site, nearby.distance_km
            low, high = nearby.first[point], nearby.first[point + 1]
        elif trace.segment[index] < 0:
            high = sites_within(nearby, position(trace.xyz, index), limit_km, site, off_km, low)
        else:
            p, segment = position(trace.xyz, index), trace.segment[index]
            for entry in range(nearby.first[segment], nearby.first[segment + 1]):
                site[high] = nearby.site[entry]
                off_km[high] = distance_km(p, position(nearby.xyz, int64(site[high])))
                high += 1
        if count + high - low > len(scratch.site):
            return -1
        for entry in range(low, high):
            off = off_km[entry]
            if off < limit_km:
                count = _cover(scratch, count, int64(site[entry]), km + off, km - off + range_km)
    return count


@inner_kernel
def _cover(scratch: _Scratch, count: int, site: int, start_km: float, end_km: float) -> int:
    """Extend the site's latest interval if the two meet; otherwise begin another."""
    slot = scratch.latest[site]
    if slot < count and scratch.site[slot] == site and start_km <= scratch.end_km[slot]:
        scratch.start_km[slot] = min(scratch.start_km[slot], start_km)
        scratch.end_km[slot] = max(scratch.end_km[slot], end_km)
        return count
    scratch.latest[site], scratch.site[count] = count, site
    scratch.start_km[count], scratch.end_km[count] = start_km, end_km
    return count + 1


def with_free(built: np.ndarray) -> np.ndarray:
    """A mask of sites that a pass's `site` can index."""
    return np.append(built, True)


def only_sites(passes: Passes, is_kept: np.ndarray) -> Passes:
    """The passes of some sites, which keep their numbers."""
    kept = np.flatnonzero(with_free(is_kept)[passes.site])
    return Passes(
        np.searchsorted(kept, passes.first),
        passes.route_km,
        passes.site[kept],
        passes.start_km[kept],
        passes.end_km[kept],
    )


def uncovered(passes: Passes, built: np.ndarray) -> Gaps:
    """What these sites leave uncovered. A driver with no gap can finish."""
    room = len(passes.site) + len(passes.route_km)
    gaps = Gaps(np.empty(room, np.int64), np.empty(room), np.empty(room))
    count = _uncovered(passes, with_free(built), gaps)
    return Gaps(*(column[:count].copy() for column in gaps))


@inner_kernel
def _uncovered(passes: Passes, built: np.ndarray, gaps: Gaps) -> int:
    count = 0
    for driver in range(len(passes.route_km)):
        reach, last = 0.0, passes.first[driver + 1]
        for entry in range(passes.first[driver], last + 1):
            if entry == last or built[passes.site[entry]]:
                start = passes.route_km[driver] if entry == last else passes.start_km[entry]
                if start > reach:
                    gaps.driver[count] = driver
                    gaps.from_km[count], gaps.to_km[count] = reach, start
                    count += 1
                if entry < last:
                    reach = max(reach, passes.end_km[entry])
    return count
