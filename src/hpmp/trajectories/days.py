"""The days that records cover, counted so that no single record can dilute a daily figure."""

import numpy as np

from hpmp.trajectories.fleet import DAY_US, Fleet
from hpmp.trajectories.routes import Fixes, driver_of

STRAY_DAYS, MOST_STRAYS = 30, 3
LONE_DAYS = 1.5  # a record a day is not lone, though it comes a little late
DAY_KM = 600.0  # a long day's driving
UNTRACKED_DAYS = 7


def find_strays(fleet: Fleet) -> np.ndarray:
    """A few first or last records that lie over a month from the driver's many others."""
    is_stray = np.zeros(len(fleet.time_us), bool)
    resumes = np.flatnonzero(np.diff(fleet.time_us) > STRAY_DAYS * DAY_US) + 1
    drivers = driver_of(fleet.first_record, resumes)
    for row, driver in zip(resumes, drivers, strict=True):
        first, end = fleet.first_record[driver : driver + 2]
        fewer, more = sorted([range(first, row), range(row, end)], key=len)
        if len(fewer) <= MOST_STRAYS and len(fewer) < len(more):
            is_stray[fewer.start : fewer.stop] = True
    return is_stray


def find_sparse(fleet: Fleet, min_records_per_day: float, whole_span: bool) -> np.ndarray:
    """The records of drivers whose Γ is too low. A span under a day counts as one day.

    Unless `whole_span`, as in the paper, no silence counts for more than a week.
    """
    first = np.unique(fleet.first_record)
    records = np.diff(first)
    span_us = fleet.time_us[first[1:] - 1] - fleet.time_us[first[:-1]]
    if not whole_span:
        gap_us = np.diff(fleet.time_us)
        gap_us[first[1:-1] - 1] = 0
        long = np.flatnonzero(gap_us > UNTRACKED_DAYS * DAY_US)
        np.subtract.at(span_us, driver_of(first, long), gap_us[long] - UNTRACKED_DAYS * DAY_US)
    return np.repeat(records < min_records_per_day * np.maximum(span_us / DAY_US, 1), records)


def observed_days(fixes: Fixes) -> np.ndarray:
    """Each driver's days, at least one: the time between records, less the silences.

    A silence counts as one day, or as the time that its km take if that is longer. A lone record,
    with no other within a day and a half, adds only the time for its km.
    """
    days = np.ones(len(fixes.first) - 1)
    for driver in range(len(days)):
        own = slice(*fixes.first[driver : driver + 2])
        time_us, km = fixes.time_us[own], fixes.km[own]
        is_close = np.diff(time_us) <= LONE_DAYS * DAY_US
        has_company = np.append(is_close, False) | np.append(False, is_close)
        step_km = np.diff(km[has_company])
        step_days = np.diff(time_us[has_company]) / DAY_US
        counted = np.minimum(step_days, np.maximum(step_km / DAY_KM, 1)).sum()
        total = counted + (km[-1] - km[0] - step_km.sum()) / DAY_KM
        days[driver] = max(min(total, (time_us[-1] - time_us[0]) / DAY_US), 1)
    return days


def fleet_days(fixes: Fixes) -> float:
    """The paper's days of data: from the fleet's first record to its last, and at least one."""
    span_us = fixes.time_us[fixes.first[1:] - 1].max() - fixes.time_us[fixes.first[:-1]].min()
    return max(float(span_us) / DAY_US, 1.0)


def driver_days(fixes: Fixes, rule: str) -> np.ndarray:
    """What each driver's charges are divided by, under the rule of `simulation.days`."""
    if rule == "fleet":
        return np.full(len(fixes.first) - 1, fleet_days(fixes))
    return observed_days(fixes)
