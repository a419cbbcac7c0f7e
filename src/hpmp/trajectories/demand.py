"""Demand points: where each driver's battery would run empty (the paper's PD)."""

import numpy as np

from hpmp.roads.network import Network
from hpmp.sphere import to_lat_lon
from hpmp.trajectories.points import locate
from hpmp.trajectories.routes import Demand, Legs, Refills, driver_of_rows, route_km


def find_demand(network: Network, legs: Legs, refills: Refills, range_km: float) -> Demand:
    """A point every `range_km`, counted from the start and again from each refill."""
    start_km = np.insert(refills.km, refills.first[:-1], 0.0)
    end_km = np.insert(refills.km, refills.first[1:], route_km(legs))
    first_stretch = refills.first + np.arange(len(refills.first))
    # A battery that empties exactly on arrival needs no charge.
    empties = np.maximum(np.ceil((end_km - start_km) / range_km) - 1, 0).astype(np.int64)
    stretch = np.repeat(np.arange(len(empties)), empties)
    nth = np.arange(len(stretch)) - (np.cumsum(empties) - empties)[stretch] + 1
    driver, km = driver_of_rows(first_stretch)[stretch], start_km[stretch] + nth * range_km
    return Demand(driver, km, *to_lat_lon(locate(network, legs, driver, km)))
