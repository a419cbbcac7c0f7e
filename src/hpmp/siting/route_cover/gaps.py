"""The road stretches that no candidate can bridge, as GeoJSON features."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from hpmp.roads.network import Network, positions_on
from hpmp.siting.problem import Problem
from hpmp.siting.route_cover.passes import find_passes, uncovered
from hpmp.siting.route_cover.stretches import Runs, Stretch, join_runs
from hpmp.sphere import to_lat_lon
from hpmp.trajectories.routes import BRIDGE

_KM_PER_DEGREE = 111.2
_TOUCH_KM = 0.001


class _Pieces(NamedTuple):
    """Parts of routes, each on one edge, on an axis along which all edges are laid end to end."""

    driver: np.ndarray
    low: np.ndarray
    high: np.ndarray


def find_gaps(problem: Problem, detour_km: float) -> list[dict[str, Any]]:
    """The roads of every hop that is too long even with all candidates built, worst first."""
    network, range_km = problem.network, problem.range_km
    passes = find_passes(problem, problem.sites, detour_km, range_km)
    gaps = uncovered(passes, np.ones(len(problem.sites), bool))
    # Hops are cut short, or those on either side of a lone station would run together.
    trim_km = min(detour_km, range_km / 20)
    end_km, drivers = gaps.to_km - trim_km, problem.drivers[gaps.driver]
    origin = np.concatenate([[0.0], np.cumsum(network.edge_km + 1.0)])
    hops = _pieces(problem, origin, drivers, gaps.from_km - range_km + trim_km, end_km)
    empty = _pieces(problem, origin, drivers, np.minimum(gaps.from_km, end_km - _TOUCH_KM), end_km)
    if not len(empty.driver):
        return []
    low, high = _union(hops)
    edge = np.searchsorted(origin, low, "right") - 1
    users = _distinct_drivers(np.searchsorted(low, hops.low, "right") - 1, hops.driver, len(low))
    runs = Runs(edge, low - origin[edge], high - origin[edge], users)
    stretches = join_runs(network, runs, range_km / 20)
    stretch_of = np.empty(len(low), np.int64)
    for number, stretch in enumerate(stretches):
        stretch_of[[run for line in stretch for run, _ in line]] = number
    struck = stretch_of[np.searchsorted(low, empty.low, "right") - 1]
    stranded = _distinct_drivers(struck, empty.driver, len(stretches))
    length_km = np.bincount(stretch_of, high - low)
    worst_first = np.lexsort((-length_km, -stranded))[: np.count_nonzero(stranded)]
    features = []
    for rank, number in enumerate(worst_first, 1):
        geometry, (lon, lat) = _draw(network, runs, stretches[number], range_km / 3000)
        properties = {
            "rank": rank,
            "drivers_stranded": int(stranded[number]),
            "length_km": round(float(length_km[number]), 3),
            "lat": lat,
            "lon": lon,
        }
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return features


def _pieces(
    problem: Problem,
    origin: np.ndarray,
    drivers: np.ndarray,
    from_km: np.ndarray,
    to_km: np.ndarray,
) -> _Pieces:
    """The roads under these spans of routes. Bridged legs are no roads, and are left out."""
    legs = problem.routes.legs
    first, last = np.empty((2, len(drivers)), np.int64)
    for driver in np.unique(drivers):
        own = slice(*np.searchsorted(drivers, [driver, driver + 1]))
        end_km = legs.end_km[legs.first[driver] : legs.first[driver + 1]]
        first[own] = legs.first[driver] + np.searchsorted(end_km, from_km[own])
        last[own] = legs.first[driver] + np.searchsorted(end_km, to_km[own])
    counts = last - first + 1
    span = np.repeat(np.arange(len(drivers)), counts)
    leg = np.arange(len(span)) + (first - np.cumsum(counts) + counts)[span]
    step_km = legs.to_km[leg] - legs.from_km[leg]
    start, end = (
        legs.to_km[leg] - np.sign(step_km) * np.clip(legs.end_km[leg] - km[span], 0, abs(step_km))
        for km in (from_km, to_km)
    )
    edge = np.maximum(legs.edge[leg], 0)
    is_road = (legs.edge[leg] != BRIDGE) & (start != end)
    low, high = origin[edge] + np.minimum(start, end), origin[edge] + np.maximum(start, end)
    return _Pieces(drivers[span][is_road], low[is_road], high[is_road])


def _union(pieces: _Pieces) -> tuple[np.ndarray, np.ndarray]:
    low, high = np.sort(pieces.low), np.sort(pieces.high)
    is_apart = low[1:] > high[:-1] + _TOUCH_KM
    return low[np.append(True, is_apart)], high[np.append(is_apart, True)]


def _distinct_drivers(group: np.ndarray, driver: np.ndarray, groups: int) -> np.ndarray:
    return np.bincount(np.unique(driver * groups + group) % groups, minlength=groups)


def _draw(
    network: Network, runs: Runs, stretch: Stretch, tolerance_km: float
) -> tuple[dict[str, Any], list[float]]:
    """The geometry, and the middle of its main line."""
    lines = [
        np.concatenate([_run_xyz(network, runs, run)[::direction] for run, direction in line])
        for line in stretch
    ]
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(lines[0], axis=0), axis=1)))
    middle = np.array([np.interp(along[-1] / 2, along, axis) for axis in lines[0].T])
    coordinates = []
    for xyz in lines:
        line = shapely.linestrings(_lon_lat(xyz))
        simple = shapely.simplify(line, tolerance_km / _KM_PER_DEGREE, preserve_topology=False)
        coordinates.append(shapely.get_coordinates(simple).tolist())
    geometry = (
        {"type": "LineString", "coordinates": coordinates[0]}
        if len(lines) == 1
        else {"type": "MultiLineString", "coordinates": coordinates}
    )
    return geometry, _lon_lat(middle).tolist()


def _run_xyz(network: Network, runs: Runs, run: int) -> np.ndarray:
    edge, ends_km = runs.edge[run], np.array([runs.from_km[run], runs.to_km[run]])
    points = slice(*network.edge_first[edge : edge + 2])
    is_inside = (network.point_km[points] > ends_km[0]) & (network.point_km[points] < ends_km[1])
    ends = positions_on(network, np.full(2, edge, np.int32), ends_km)
    return np.concatenate([ends[:1], network.point_xyz[points][is_inside], ends[1:]])


def _lon_lat(xyz: np.ndarray) -> np.ndarray:
    return np.stack(to_lat_lon(xyz)[::-1], axis=-1).round(5) + 0.0
