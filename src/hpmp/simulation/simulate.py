"""Drive a fleet past a plan's stations."""

from typing import NamedTuple

import numpy as np

from hpmp.kernels import kernel
from hpmp.roads.network import Network
from hpmp.simulation.battery import drive, uncovered_km
from hpmp.simulation.outcome import Charges, Outcome
from hpmp.simulation.sightings import Lookout, new_lookout, sight_stations
from hpmp.trajectories.points import new_trace, trace_route
from hpmp.trajectories.routes import Legs, Refills, Routes, rest_refills


class Scenario(NamedTuple):
    range_km: float
    detour_km: float  # ζ2
    preferred_detour_km: float = 1.0  # ζ1
    rest_hours: float | None = None


def simulate(
    network: Network,
    routes: Routes,
    station_xyz: np.ndarray,
    scenario: Scenario,
    drivers: np.ndarray | None = None,
) -> Outcome:
    """The outcome for the given drivers, or for all."""
    legs, fixes = routes.legs, routes.fixes
    if drivers is None:
        drivers = np.arange(len(legs.first) - 1)
    limits_km = min(scenario.preferred_detour_km, scenario.detour_km), scenario.detour_km
    stranded_km, stops, missed_km, charges = _simulate(
        network,
        legs,
        rest_refills(routes.stays, scenario.rest_hours),
        new_lookout(network, station_xyz),
        drivers,
        float(scenario.range_km),
        (float(limits_km[0]), float(limits_km[1])),
    )
    station, km, bought_km = charges.T
    time_us, first = np.empty(len(km), np.int64), np.cumsum(stops) - stops
    for driver, start, count in zip(drivers, first, stops, strict=True):
        own, seen = slice(start, start + count), slice(*fixes.first[driver : driver + 2])
        time_us[own] = np.interp(km[own], fixes.km[seen], fixes.time_us[seen])
    return Outcome(
        stranded_km, stops, missed_km, Charges(station.astype(np.int32), bought_km.copy(), time_us)
    )


@kernel
def _simulate(
    network: Network,
    legs: Legs,
    refills: Refills,
    lookout: Lookout,
    drivers: np.ndarray,
    range_km: float,
    limits_km: tuple[float, float],
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    trace = new_trace(network, legs)
    room = len(trace.km)
    stations, offs_km, stop_points = (
        np.empty(room, np.int64),
        np.empty(room),
        np.empty(room, np.int64),
    )
    stranded_km, missed_km = np.full(len(drivers), np.nan), np.empty(len(drivers))
    stops = np.empty(len(drivers), np.int64)
    charges = [(0.0, 0.0, 0.0) for _ in range(0)]
    for row, driver in enumerate(drivers):
        count = trace_route(network, legs, driver, trace)
        km, station, off_km = trace.km[:count], stations[:count], offs_km[:count]
        sight_stations(network, lookout, trace, limits_km[1], station, off_km)
        refill_km = refills.km[refills.first[driver] : refills.first[driver + 1]]
        reach, stops[row] = drive(km, station, off_km, refill_km, range_km, limits_km, stop_points)
        if reach < km[-1]:
            stranded_km[row] = reach
        missed_km[row] = uncovered_km(km, off_km, refill_km, range_km, limits_km[1])
        last_full, refill = 0.0, 0
        for stop in stop_points[: stops[row]]:
            arrival = km[stop] + off_km[stop]
            while refill < len(refill_km) and refill_km[refill] <= arrival:
                last_full, refill = max(last_full, refill_km[refill]), refill + 1
            charges.append((float(station[stop]), km[stop], arrival - last_full))
            last_full = km[stop] - off_km[stop]
    table = np.empty((len(charges), 3))
    for row, charge in enumerate(charges):
        table[row, 0], table[row, 1], table[row, 2] = charge
    return stranded_km, stops, missed_km, table
