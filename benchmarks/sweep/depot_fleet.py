"""A second synthetic fleet, with other habits than the project's own.

Each truck drives rounds from its depot, mostly to its own customers. Small towns are visited
as often as large ones.
"""

import numpy as np
import polars as pl

from hpmp.roads.road_map import RoadMap
from hpmp.sphere import displaced, great_circle_km, to_lat_lon
from hpmp.synthetic.fleet import START
from hpmp.synthetic.places import Places
from hpmp.trips.connecting import connect
from hpmp.trips.points import locate

ROUNDS, MOST_DROPS, CUSTOMERS, SPOT_LOAD_SHARE = 8, 3, 8, 0.3
TYPICAL_REACH_KM, SPEED_KMH, STOP_HOURS, FIX_KM, ERROR_M = 350, 60, 6, 20, 30


def depot_records(roads: RoadMap, places: Places, drivers: int, seed: int) -> pl.DataFrame:
    rng = np.random.default_rng(seed)
    tours = [_tour(places, rng) for _ in range(drivers)]
    first, stops = np.cumsum([0, *map(len, tours)]), np.concatenate(tours)
    spots = places.edge[stops], places.offset_km[stops]
    legs, stop_km = connect(roads.network, roads.hierarchy, first, *spots)
    tables = []
    for driver, halts_km in enumerate(np.split(stop_km, first[1:-1])):
        moving_km = np.cumsum(rng.uniform(1, 2 * FIX_KM, int(halts_km[-1] / FIX_KM * 2) + 1))
        moving_km = moving_km[moving_km < halts_km[-1]]
        km = np.concatenate([moving_km, halts_km, halts_km])
        arrived = np.arange(len(halts_km))
        waits = np.concatenate([np.searchsorted(halts_km, moving_km), arrived, arrived + 1])
        seconds = np.rint((km / SPEED_KMH + waits * STOP_HOURS) * 3600).astype("timedelta64[s]")
        xyz = locate(roads.network, legs, np.full(len(km), driver), km)
        lat, lon = to_lat_lon(displaced(xyz, *rng.normal(size=(2, len(km))) * ERROR_M / 2000))
        columns = {"driver_id": f"depot-{driver:05}", "timestamp": START + seconds}
        tables.append(pl.DataFrame(columns | {"lat": lat, "lon": lon}).sort("timestamp"))
    in_utc = pl.col("timestamp").dt.replace_time_zone("UTC")
    return pl.concat(tables).with_columns(in_utc, error_m=float(ERROR_M))


def _tour(places: Places, rng: np.random.Generator) -> list[int]:
    pull = np.sqrt(places.weight)
    depot = rng.choice(len(pull), p=pull / pull.sum())
    km = great_circle_km(places.xyz, places.xyz[depot])
    near = (km > 0) / (1 + (km / (TYPICAL_REACH_KM * rng.lognormal(0, 0.5))) ** 4)
    drops = rng.choice(len(km), (ROUNDS + CUSTOMERS, MOST_DROPS), p=near / near.sum())
    customers, tour = drops[ROUNDS:, 0], [depot]
    for spot_loads in drops[:ROUNDS]:
        regular = rng.choice(customers, MOST_DROPS, replace=False)
        own = np.where(rng.random(MOST_DROPS) < SPOT_LOAD_SHARE, spot_loads, regular)
        tour += [*own[: rng.integers(1, MOST_DROPS + 1)], depot]
    return tour
