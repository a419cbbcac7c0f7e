"""Fill sparse records into routes (the paper's section 3.1.2)."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from hpmp.roads.road_map import RoadMap
from hpmp.roads.snapping import snap
from hpmp.trajectories.connecting import connect
from hpmp.trajectories.fleet import Fleet, select_drivers
from hpmp.trajectories.routes import BRIDGE, Fixes, Legs, Routes, join_routes
from hpmp.trajectories.stays import HOUR_US, find_stays


def fill(roads: RoadMap, fleet: Fleet, method: str, threads: int = 1) -> Routes:
    """Every driver's route. Drivers are independent, so batches and threads change nothing."""
    drivers = len(fleet.first_record) - 1
    bounds = np.linspace(0, drivers, min(threads, drivers) + 1).astype(int)
    shares = [select_drivers(fleet, first, end) for first, end in pairwise(bounds)]
    with ThreadPoolExecutor(threads) as pool:
        return join_routes(list(pool.map(lambda share: _fill(roads, share, method), shares)))


def _fill(roads: RoadMap, fleet: Fleet, method: str) -> Routes:
    legs, record_km = _MATCHERS[method](roads, fleet)
    fixes = Fixes(fleet.first_record, record_km, fleet.time_us)
    return Routes(legs, fixes, find_stays(fleet, record_km))


def _match_nearest(roads: RoadMap, fleet: Fleet) -> tuple[Legs, np.ndarray]:
    edges, offsets_km, _ = snap(roads.network, roads.tree, fleet.xyz)
    return connect(roads.network, roads.hierarchy, fleet.first_record, edges, offsets_km)


_MATCHERS = {"nearest": _match_nearest}


def count_doubtful_gaps(routes: Routes, fleet: Fleet, max_speed_kmh: float) -> dict[str, int]:
    """Gaps that no road joins, and gaps too long to drive in their time. Both stay in the route."""
    legs, fixes = routes.legs, routes.fixes
    error_km = np.nan_to_num(fleet.error_km)
    possible_km = np.diff(fixes.time_us) / HOUR_US * max_speed_kmh + error_km[1:] + error_km[:-1]
    is_jump = np.diff(fixes.km) > possible_km
    is_jump[fixes.first[1:-1] - 1] = False  # from one driver to the next
    is_bridge = legs.edge == BRIDGE
    return {
        "gaps": len(fixes.km) - (len(fixes.first) - 1),
        "unroutable_gaps": int(is_bridge.sum()),
        "bridged_km": round(float(legs.to_km[is_bridge].sum())),
        "impossible_jumps": int(is_jump.sum()),
        "route_km": round(float(legs.end_km[legs.first[1:] - 1].sum())),
    }
