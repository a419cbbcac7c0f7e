"""The planner beside brute force, on one small random case."""

import numpy as np

from tests.schedule.road import Checked, flows_on_road, terms_of
from tests.support.quickest import quickest_hours, random_case
from tests.support.schedule_checker import LAWS

# A road's km are never quite whole, and the grid fits the battery and the rules exactly.
_EASED = 1 + 1e-6
_START_KM = 2.5  # so that no station snaps to a point of the road


def planned_and_quickest(seed, rules):
    """Hours; None for a truck that cannot finish."""
    case = random_case(np.random.default_rng(seed))
    full = case["battery_kwh"]
    shares = case["start_kwh"] / full, case["end_kwh"] / full
    trips = flows_on_road([(_START_KM, _START_KM + case["length_km"] / _EASED)], 1, *shares)
    stations_km = [_START_KM + km / _EASED for km in case["stations_km"]]
    keys = {"rules": rules, "speed_kmh": 60, "days": 1, "wait_p95_minutes": 0}
    made = Checked(trips, stations_km, terms_of(full, case["fast_kw"], {"detour_km": 0}, **keys))
    planned_h = made.trucks["hours"].item() if made.trucks["finished"].item() else None
    return planned_h, quickest_hours(case, LAWS[rules], 60, night_kw=100, plug_in_h=5 / 60)
