"""The cleaned records of all drivers, as arrays that a job slices without reading the rest."""

from typing import NamedTuple

import numpy as np

RADIUS_SIGMAS = 1.51  # an error radius holds 68% of fixes, which are normal in two dimensions


class Fleet(NamedTuple):
    """Drivers are numbered in the order of their ids; each one's records are in time order."""

    first_record: np.ndarray  # one more entry closes the last driver
    time_us: np.ndarray  # since 1970, UTC
    xyz: np.ndarray
    error_km: np.ndarray  # NaN where unknown


def select_drivers(fleet: Fleet, first: int, end: int) -> Fleet:
    bounds = fleet.first_record[first : end + 1]
    return Fleet(bounds - bounds[0], *(column[bounds[0] : bounds[-1]] for column in fleet[1:]))
