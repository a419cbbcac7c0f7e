"""Fill sparse records into routes (the paper's section 3.1.2)."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from hpmp.roads.road_map import RoadMap
from hpmp.roads.snapping import snap
from hpmp.trajectories.connecting import connect
from hpmp.trajectories.fleet import HOUR_US, Fleet, select_drivers
from hpmp.trajectories.routes import BRIDGE, Fixes, Legs, Routes, join_routes
from hpmp.trajectories.spikes import find_spikes
from hpmp.trajectories.stays import find_stays

# Bounds a matcher's working memory, whatever the size of the fleet.
_RECORDS_PER_SHARE = 100_000
# `hmm` gives all records of a stop one km, so the next record can seem a leap ahead.
_JUMP_SLACK_KM = 0.25


def fill(roads: RoadMap, fleet: Fleet, method: str, threads: int = 1) -> Routes:
    """Every driver's route. Drivers are independent, so batches and threads change nothing."""
    records = len(fleet.time_us)
    cuts = np.linspace(0, records, max(threads, records // _RECORDS_PER_SHARE) + 1)[1:]
    bounds = [0, *np.unique(np.searchsorted(fleet.first_record, cuts))]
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


def _match_hmm(roads: RoadMap, fleet: Fleet) -> tuple[Legs, np.ndarray]:
    from hpmp.trajectories.hmm.matching import match_hmm

    return match_hmm(roads, fleet)


_MATCHERS = {"nearest": _match_nearest, "hmm": _match_hmm}


def count_doubtful_gaps(routes: Routes, fleet: Fleet, max_speed_kmh: float) -> dict[str, int]:
    """Gaps that no road joins, and gaps too long to drive in their time. Both stay in the route.

    Also the spikes, single impossible records, which `nearest` drives to and `hmm` passes over.
    """
    legs, fixes = routes.legs, routes.fixes
    error_km = np.nan_to_num(fleet.error_km)
    possible_km = np.diff(fixes.time_us) / HOUR_US * max_speed_kmh + error_km[1:] + error_km[:-1]
    is_jump = np.diff(fixes.km) > possible_km + _JUMP_SLACK_KM
    is_jump[fixes.first[1:-1] - 1] = False  # from one driver to the next
    is_bridge = legs.edge == BRIDGE
    return {
        "gaps": len(fixes.km) - (len(fixes.first) - 1),
        "unroutable_gaps": int(is_bridge.sum()),
        "bridged_km": round(float(legs.to_km[is_bridge].sum())),
        "impossible_jumps": int(is_jump.sum()),
        "spikes": int(find_spikes(fleet).sum()),
        "route_km": round(float(legs.end_km[legs.first[1:] - 1].sum())),
    }
