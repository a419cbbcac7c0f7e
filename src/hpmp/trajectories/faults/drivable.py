"""Keep the best set of each driver's fixes that a truck could have driven."""

import numpy as np

from hpmp.kernels import kernel
from hpmp.trajectories.faults.chain import longest_chain
from hpmp.trajectories.faults.frozen import mark_ghosts, mark_replays, mark_stale
from hpmp.trajectories.faults.reach import Limit, in_reach, speed_limit
from hpmp.trajectories.faults.rivals import mark_outvoted, mark_scatter
from hpmp.trajectories.fleet import Fleet, select_drivers

SLACK_KM = 0.5  # a smaller leap is noise, and is left to the matcher
_MOST_ROUNDS = 20


def find_undrivable(fleet: Fleet, speed_kmh: float) -> np.ndarray:
    """Whether each record is left out. Only drivers with an impossible leap lose any."""
    limit = speed_limit(speed_kmh, SLACK_KM)
    is_dropped = np.zeros(len(fleet.time_us), bool)
    for driver in np.flatnonzero(_has_leap(fleet, limit)).tolist():
        own = is_dropped[slice(*fleet.first_record[driver : driver + 2])]
        own[:] = True
        own[_drivable(select_drivers(fleet, driver, driver + 1), limit)] = False
    return is_dropped


@kernel
def _has_leap(fleet: Fleet, limit: Limit) -> np.ndarray:
    has_leap = np.zeros(len(fleet.first_record) - 1, np.bool_)
    for driver in range(len(has_leap)):
        for row in range(fleet.first_record[driver] + 1, fleet.first_record[driver + 1]):
            has_leap[driver] |= not in_reach(fleet, limit, row - 1, row)
    return has_leap


def _drivable(track: Fleet, limit: Limit) -> np.ndarray:
    """Chain again without the fixes found false, which wins back the true ones skipped for them."""
    is_false = np.zeros(len(track.time_us), bool)
    chain = longest_chain(track, limit, np.arange(len(is_false)))
    for _ in range(_MOST_ROUNDS):
        if not (
            mark_outvoted(track, limit, chain, is_false)
            or mark_scatter(track, chain, is_false)
            or mark_ghosts(track, limit, chain, is_false)
            or mark_replays(track, chain, is_false)
            or mark_stale(track, limit, chain, is_false)
        ):
            break
        chain = longest_chain(track, limit, np.flatnonzero(~is_false))
    return chain
