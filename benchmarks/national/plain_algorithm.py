"""Algorithm 1 in plain Python: as the paper scans, for the tests, and a quicker way, to time."""

from bisect import bisect_right
from collections.abc import Sequence


def algorithm_1(
    km: Sequence[float],
    station: Sequence[int],
    off_km: Sequence[float],
    range_km: float,
    near_km: float,
    far_km: float,
) -> tuple[float | None, list[int]]:
    """Where the driver is stranded, or None, and the route point of each stop."""
    reach, start = range_km, 0
    stops: list[int] = []
    while reach < km[-1]:
        preferred = fallback = None
        for point in range(start, len(km)):
            if km[point] + near_km > reach:
                break
            detour = off_km[point]
            if detour >= far_km or km[point] - detour + range_km <= reach + 0.001:
                continue
            if detour < near_km:
                preferred = point
            elif km[point] + far_km <= reach and (fallback is None or detour <= off_km[fallback]):
                fallback = point
        stop = fallback if preferred is None else preferred
        if stop is None:
            return reach, stops
        stops.append(stop)
        reach = km[stop] - off_km[stop] + range_km
        start = _after_pass(station, off_km, stop)
    return None, stops


def algorithm_1_backward(
    km: Sequence[float],
    station: Sequence[int],
    off_km: Sequence[float],
    range_km: float,
    near_km: float,
    far_km: float,
) -> tuple[float | None, list[int]]:
    """The same, looking back from the farthest point in reach, so most points are never read."""
    reach, start = range_km, 0
    stops: list[int] = []
    while reach < km[-1]:
        stop, least_km = None, far_km
        for point in range(bisect_right(km, reach - near_km) - 1, start - 1, -1):
            detour = off_km[point]
            if detour >= least_km or km[point] - detour + range_km <= reach + 0.001:
                continue
            if detour < near_km:
                stop = point
                break
            if km[point] + far_km <= reach:
                stop, least_km = point, detour
        if stop is None:
            return reach, stops
        stops.append(stop)
        reach = km[stop] - off_km[stop] + range_km
        start = _after_pass(station, off_km, stop)
    return None, stops


def _after_pass(station: Sequence[int], off_km: Sequence[float], stop: int) -> int:
    """Where another station is nearest, or the truck turns back toward this one."""
    has_receded = False
    for point in range(stop, len(station)):
        if station[point] != station[stop]:
            return point
        if point > 0 and station[point - 1] == station[stop]:
            if has_receded and off_km[point] < off_km[point - 1]:
                return point
            has_receded |= off_km[point] > off_km[point - 1]
    return len(station)
