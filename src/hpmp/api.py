"""The Python API: the workflow's stages on tables in memory.

A table is a polars or pandas DataFrame, or the path of any file that a study accepts.
Results are polars DataFrames.
"""

import os
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from hpmp.config.loading import validate
from hpmp.errors import InputError
from hpmp.inputs.files import resolve_files
from hpmp.inputs.options import TableOptions
from hpmp.inputs.places import read_places
from hpmp.inputs.reading import Reading
from hpmp.inputs.records import read_records
from hpmp.inputs.stations import read_stations
from hpmp.roads.network import Network
from hpmp.roads.placement import check_near_roads
from hpmp.roads.reading import read_network
from hpmp.roads.road_map import index_network
from hpmp.simulation.metrics import Run, metrics_table
from hpmp.simulation.outcome import Trial
from hpmp.simulation.simulate import Scenario, simulate
from hpmp.siting.cells import solve_cells
from hpmp.siting.p_median import solve_cell
from hpmp.siting.partition import join_solutions, partition
from hpmp.sphere import to_xyz
from hpmp.trajectories.cleaning import clean
from hpmp.trajectories.demand import find_demand
from hpmp.trajectories.filling import fill
from hpmp.trajectories.review import review_routes
from hpmp.trajectories.routes import Routes, rest_refills

Table = Any


@dataclass(frozen=True)
class FilledRoutes:
    """A fleet's routes, as `fill_routes` returns them."""

    drivers: pl.DataFrame  # the columns of drivers.csv
    counts: dict[str, int]  # what was read, dropped, bridged and doubted
    _network: Network = field(repr=False)
    _routes: Routes = field(repr=False)


def fill_routes(
    roads: str | os.PathLike[str], records: Table, *, method: str = "hmm", time_zone: str = "UTC"
) -> FilledRoutes:
    """Clean GPS records with a study's default filters, and fill them into routes on the roads."""
    study = _checked(matching={"method": method}, reading={"records": {"time_zone": time_zone}})
    path = resolve_files(os.fspath(roads), "roads")[0]
    road_map = index_network(read_network(path, **study.roads.model_dump())[0])
    reading = _read(records, "records", partial(read_records, options=study.reading.records))
    check_near_roads(road_map, reading.table, [Path("records")], "records")
    fleet, drivers, counts = clean(
        reading.table, road_map, rows_read=reading.rows_read, **study.cleaning.model_dump()
    )
    routes = fill(road_map, fleet, method, off_road_m=study.matching.off_road_m)
    review = review_routes(road_map.network, fleet, routes, drivers, **study.review_settings)
    return FilledRoutes(
        review.table, reading.counts | counts | review.counts, road_map.network, routes
    )


def demand_points(routes: FilledRoutes, *, range_km: float = 300) -> pl.DataFrame:
    """`driver_id`, `km`, `lat`, `lon` of each point at which a battery would be empty."""
    range_km = _checked(vehicle={"range_km": range_km}).vehicle.range_km
    legs, _, stays = routes._routes
    demand = find_demand(routes._network, legs, rest_refills(stays, None), range_km)
    driver_ids = routes.drivers.select("driver_id")[demand.driver]
    return driver_ids.with_columns(km=demand.km.round(6), lat=demand.lat, lon=demand.lon)


def solve_hpmp(demand: Table, stations: Table, *, resolution: int = 5, p: int = 1) -> pl.DataFrame:
    """The Hexagonal P-Median's plan, for demand at `lat`, `lon`. Every station is a candidate."""
    settings = _checked(hpmp={"resolution": resolution, "p": p}).hpmp
    points = _read(demand, "demand", partial(read_places, options=TableOptions())).table
    sites = _stations(stations, "stations")
    cells = partition(
        sites, points["lat"].to_numpy(), points["lon"].to_numpy(), settings.resolution
    )
    solutions = solve_cells(cells, range(len(cells.h3_index)), partial(solve_cell, p=settings.p))
    return join_solutions(sites, cells, solutions)[0].stations.drop("existing")


def score_plan(
    plan: Table,
    routes: FilledRoutes,
    *,
    range_km: float = 300,
    detours_km: Sequence[float] = (5, 10, 20),
    preferred_detour_km: float = 1,
) -> pl.DataFrame:
    """A row of metrics for each detour, for stations built at the plan's `lat`, `lon`."""
    study = _checked(
        vehicle={"range_km": range_km},
        simulation={"detours_km": detours_km, "preferred_detour_km": preferred_detour_km},
    )
    stations = _stations(plan, "plans")
    drive = partial(
        simulate, routes._network, routes._routes, to_xyz(stations["lat"], stations["lon"])
    )
    runs = []
    for detour_km in study.simulation.detours_km:
        scenario = Scenario(study.vehicle.range_km, detour_km, study.simulation.preferred_detour_km)
        runs.append(
            Run("", detour_km, stations, Trial(drive(scenario), drive(scenario, np.arange(0))))
        )
    return metrics_table(runs, routes._routes).select(pl.exclude("model", "^(unseen|existing)_.*$"))


def _checked(**sections: Any) -> Any:
    return validate({"models": [], **sections}, "argument")


def _stations(table: Table, key: str) -> pl.DataFrame:
    stations = _read(table, key, partial(read_stations, options=TableOptions(), key=key)).table
    return stations.with_columns(pl.col("cost").fill_null(1.0), existing=False)


def _read(table: Table, name: str, read: Callable[[list[Path]], Reading]) -> Reading:
    """A frame passes through a file, so that it meets the same checks as a study's inputs."""
    if isinstance(table, str | os.PathLike):
        reading = read(resolve_files(os.fspath(table), name))
    else:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"{name}.{'parquet' if isinstance(table, pl.DataFrame) else 'csv'}")
            if isinstance(table, pl.DataFrame):
                table.write_parquet(path)
            elif hasattr(table, "to_csv"):
                table.to_csv(path, index=any(table.index.names))
            else:
                raise InputError(f"{name}: give a DataFrame or a path, not {type(table).__name__}")
            try:
                reading = read([path])
            except InputError as error:
                raise InputError(str(error).replace(str(path), name)) from None
    dropped = {key: count for key, count in reading.counts.items() if "dropped" in key and count}
    if dropped:
        warnings.warn(f"{name}: {dropped}", stacklevel=3)
    return reading
