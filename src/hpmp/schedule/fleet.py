"""Single trucks drawn from the trips: their types, their departures, and the period they fill."""

import math
from typing import NamedTuple

import numpy as np

from hpmp.schedule.halts import Halts
from hpmp.schedule.terms import Terms
from hpmp.trips.routes import DAY_US, HOUR_US, owner_of_rows, route_km
from hpmp.trips.table import Trips, has_clock

_KM_PER_TRUCK = 100  # what a truck takes in memory before it drives
# Copies of a recorded driver leave on other days and at other hours, or they would be a convoy.
_MOST_DAYS_OFF, _PERIODS_PER_DAY_OFF, _HOURS_OFF = 3, 8, 2.0


class Period(NamedTuple):
    days: float  # what totals are divided by
    scale: float  # trucks simulated for each one in the data
    start_us: int | None  # of the clock, in UTC. Flows have no dates, and repeat
    days_off: int
    departure_h: np.ndarray  # of each recorded trip


class Draw(NamedTuple):
    """A row for each truck, in the order of departure."""

    trip: np.ndarray
    kind: np.ndarray
    copy: np.ndarray  # counts the trip's trucks from 0
    departure_h: np.ndarray


class Fleet(NamedTuple):
    """Trucks that are ready to go, in the order of departure."""

    course: np.ndarray
    departure_h: np.ndarray
    first_haul: np.ndarray  # one more entry closes the last
    step: np.ndarray  # the first of each
    steps: np.ndarray


def period_of(trips: Trips, halts: Halts, terms: Terms, lon: float) -> Period:
    """The clock starts at a midnight, by the sun's whole hours at this longitude."""
    km = terms.fleet_scale * float(trips.trucks @ (route_km(trips.legs) + _KM_PER_TRUCK))
    room = terms.keys.max_million_km * 1e6 / km
    scale = terms.fleet_scale * min(room, 1)
    if not has_clock(trips):
        return Period(max(min(terms.keys.days, math.floor(room)), 1), scale, None, 0, np.empty(0))
    fixes, ahead_us = trips.fixes, round(lon / 15) * HOUR_US
    first_us = fixes.time_us[fixes.first[:-1]]
    span_days = (fixes.time_us.max() - first_us.min()) / DAY_US
    days = max(min(span_days, _days_driven(trips)), 1)
    days_off = min(int(days // _PERIODS_PER_DAY_OFF), _MOST_DAYS_OFF)
    earliest_us = first_us.min() - (scale > 1) * (days_off * DAY_US + int(_HOURS_OFF * HOUR_US))
    start_us = int((earliest_us + ahead_us) // DAY_US * DAY_US - ahead_us)
    return Period(
        days, scale, start_us, days_off, (first_us - start_us) / HOUR_US + halts.departure_h
    )


def _days_driven(trips: Trips) -> int:
    """Dates on which any trip moves. A lone fix from another year adds few."""
    fixes = trips.fixes
    moves = (np.diff(fixes.km) > 0) & (np.diff(owner_of_rows(fixes.first)) == 0)
    day = fixes.time_us // DAY_US
    return len(np.union1d(day[:-1][moves], day[1:][moves]))


def draw_trucks(trips: Trips, period: Period, terms: Terms, rng: np.random.Generator) -> Draw:
    """Each trip gets its expected number of trucks, rounded up or down; so does each type."""
    expected = trips.trucks * period.scale * (period.days if period.start_us is None else 1)
    counts = np.diff(np.floor(np.cumsum(expected) + rng.random()), prepend=0).astype(np.int64)
    trip = np.repeat(np.arange(len(counts)), counts)
    copy = np.arange(len(trip)) - np.repeat(np.cumsum(counts) - counts, counts)
    evenly = (rng.permutation(len(trip)) + 0.5) / max(len(trip), 1)
    kind = np.searchsorted(np.cumsum(terms.shares)[:-1], evenly)
    draw = Draw(trip, kind, copy, np.empty(0))
    departure_h = departures_h(draw, period, terms, rng)
    if period.start_us is not None:
        departure_h = np.where(copy == 0, period.departure_h[trip], departure_h)
    return in_order(draw._replace(departure_h=departure_h))[0]


def departures_h(draw: Draw, period: Period, terms: Terms, rng: np.random.Generator) -> np.ndarray:
    """Other times at which the same trucks might leave."""
    count = len(draw.trip)
    if period.start_us is None:
        weights = np.array(terms.keys.departures, float)
        hour = rng.choice(24, count, p=weights / weights.sum())
        return 24 * rng.integers(int(period.days), size=count) + hour + rng.random(count)
    days = rng.integers(-period.days_off, period.days_off + 1, count)
    return period.departure_h[draw.trip] + 24 * days + rng.uniform(-_HOURS_OFF, _HOURS_OFF, count)


def in_order(draw: Draw) -> tuple[Draw, np.ndarray]:
    order = np.argsort(draw.departure_h, kind="stable")
    return Draw._make(column[order] for column in draw), order
