"""Single records that no truck could have driven to and back from."""

import numpy as np

from hpmp.kernels import inner_kernel, kernel
from hpmp.roads.geometry import chord_squared, position
from hpmp.trajectories.fleet import Fleet

_KM_PER_US = 200 / 3_600_000_000  # 200 km/h in a straight line
_ERROR_RADII = 3
_SLACK_KM = 0.1


def find_spikes(fleet: Fleet) -> np.ndarray:
    """Whether each record is out of reach of both neighbours, which are in reach of each other."""
    is_spike = np.zeros(len(fleet.xyz), bool)
    _mark(fleet, is_spike)
    return is_spike


@kernel
def _mark(fleet: Fleet, is_spike: np.ndarray) -> None:
    for driver in range(len(fleet.first_record) - 1):
        for row in range(fleet.first_record[driver] + 1, fleet.first_record[driver + 1] - 1):
            is_spike[row] = (
                not is_spike[row - 1]
                and not _in_reach(fleet, row - 1, row)
                and not _in_reach(fleet, row, row + 1)
                and _in_reach(fleet, row - 1, row + 1)
            )


@inner_kernel
def _in_reach(fleet: Fleet, earlier: int, later: int) -> bool:
    reach_km = (fleet.time_us[later] - fleet.time_us[earlier]) * _KM_PER_US + _SLACK_KM
    for row in (earlier, later):
        if fleet.error_km[row] > 0:  # not NaN
            reach_km += _ERROR_RADII * fleet.error_km[row]
    return chord_squared(position(fleet.xyz, earlier), position(fleet.xyz, later)) <= reach_km**2
