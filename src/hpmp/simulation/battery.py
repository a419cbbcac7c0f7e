"""One driver's battery along a route: the paper's Algorithm 1, and perfect stop choice.

Both take, for each route point, its `km` and the distance `off_km` to the nearest built station.
`reach` is the route km at which the battery would be empty.
"""

import numpy as np

from hpmp.kernels import inner_kernel, int64

# A stop gains at least a metre, so that rounding never passes for progress.
PROGRESS_KM = 0.001


@inner_kernel
def drive(
    km: np.ndarray,
    station: np.ndarray,
    off_km: np.ndarray,
    refill_km: np.ndarray,
    range_km: float,
    limits_km: tuple[float, float],
    stops: np.ndarray,
) -> tuple[float, int]:
    """Algorithm 1 with the limits (ζ1, ζ2). Writes each stop's route point to `stops`.

    Returns the final reach, which is short of the route's end if the driver is stranded, and
    the number of stops.
    """
    reach, ahead, refill, count = range_km, int64(0), 0, 0
    while reach < km[-1]:
        if refill < len(refill_km) and refill_km[refill] <= reach:
            reach = max(reach, refill_km[refill] + range_km)
            refill += 1
            continue
        stop = _next_stop(km, off_km, ahead, reach, range_km, limits_km)
        if stop < 0:
            break
        stops[count] = stop
        count += 1
        reach = km[stop] - off_km[stop] + range_km
        ahead = _end_of_pass(station, off_km, stop)
    return reach, count


@inner_kernel
def _next_stop(
    km: np.ndarray,
    off_km: np.ndarray,
    ahead: int,
    reach: float,
    range_km: float,
    limits_km: tuple[float, float],
) -> int:
    """The farthest point within ζ1 of a station; failing that, the least detour under ζ2."""
    preferred_km, detour_km = limits_km
    low, high = ahead, len(km)
    while low < high:
        middle = (low + high) // 2
        if km[middle] + preferred_km <= reach:
            low = middle + 1
        else:
            high = middle
    fallback, least = -1, detour_km
    for point in range(low - 1, ahead - 1, -1):
        if km[point] + range_km <= reach:
            break
        if off_km[point] < least and km[point] - off_km[point] + range_km > reach + PROGRESS_KM:
            if off_km[point] < preferred_km:
                return point
            if km[point] + detour_km <= reach:
                fallback, least = point, off_km[point]
    return fallback


@inner_kernel
def _end_of_pass(station: np.ndarray, off_km: np.ndarray, stop: int) -> int:
    """The first point after the truck has neared this station and then left it behind."""
    point, leaving = stop + 1, stop > 0 and off_km[stop] > off_km[stop - 1]
    leaving = leaving and station[stop - 1] == station[stop]
    while point < len(station) and station[point] == station[stop]:
        if leaving and off_km[point] < off_km[point - 1]:
            break
        leaving = leaving or off_km[point] > off_km[point - 1]
        point += 1
    return point


@inner_kernel
def uncovered_km(
    km: np.ndarray, off_km: np.ndarray, refill_km: np.ndarray, range_km: float, detour_km: float
) -> float:
    """The route km outside `[0, range]` and every `[s + d, s − d + range]`.

    It is zero exactly when a driver who chooses stops perfectly can finish. `s + d` falls only
    across a ferry, so one sweep merges the intervals.
    """
    reach, missed, refill, end = range_km, 0.0, 0, km[-1]
    for point in range(len(km) + 1):
        start, finish = end, end
        if point < len(km):
            if off_km[point] >= detour_km or 2 * off_km[point] >= range_km:
                continue
            if km[point] + off_km[point] > reach and _is_outdone(km, off_km, point):
                continue
            start, finish = (
                min(km[point] + off_km[point], end),
                km[point] - off_km[point] + range_km,
            )
        while refill < len(refill_km) and refill_km[refill] <= start:
            missed += max(refill_km[refill] - reach, 0.0)
            reach = max(reach, refill_km[refill] + range_km)
            refill += 1
        if start > reach:
            missed += start - reach
        reach = max(reach, finish)
    return missed


@inner_kernel
def _is_outdone(km: np.ndarray, off_km: np.ndarray, point: int) -> bool:
    """Whether a later point reaches a station sooner, and so covers all that this one does."""
    arrival_km = km[point] + off_km[point] - PROGRESS_KM
    for later in range(point + 1, len(km)):
        if km[later] >= arrival_km:
            break
        if km[later] + off_km[later] < arrival_km:
            return True
    return False
