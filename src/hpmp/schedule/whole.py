"""From a plan and its trips to every table of its schedule."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hpmp.roads.road_map import RoadMap
from hpmp.schedule.clock import run_clock
from hpmp.schedule.figures import diesel_by_haul, mean_day, plan_figures, site_figures
from hpmp.schedule.load import Load, load_of
from hpmp.schedule.logbook import schedule_tables, stranded_table, truck_table
from hpmp.schedule.plugs import Sized, run_on_other_seed, size_sites
from hpmp.schedule.stage import Stage
from hpmp.schedule.terms import Terms
from hpmp.trips.table import Trips


class Scheduled(NamedTuple):
    rows: Iterator[pl.DataFrame]
    trucks: pl.DataFrame
    stranded: pl.DataFrame
    sites: pl.DataFrame
    load: pl.DataFrame
    figures: dict[str, Any]


class _Measured(NamedTuple):
    sized: Sized
    diesel_h: np.ndarray
    load: Load
    sites: pl.DataFrame
    figures: dict[str, Any]


def size_plan(
    roads: RoadMap, trips: Trips, stations: pl.DataFrame, terms: Terms
) -> tuple[pl.DataFrame, dict[str, Any]]:
    """Only the `sites` and the `figures` of its schedule."""
    measured = _measure(Stage.of(roads, trips, stations, terms), stations["station_id"])
    return measured.sites, measured.figures


def schedule_plan(
    roads: RoadMap, trips: Trips, labels: pl.DataFrame, stations: pl.DataFrame, terms: Terms
) -> Scheduled:
    stage, station_id = Stage.of(roads, trips, stations, terms), stations["station_id"]
    sized, diesel_h, load, sites, figures = _measure(stage, station_id)
    trucks = truck_table(stage, sized, labels, diesel_h)
    written = run_clock(stage.world, sized.fleet, sized.plugs, rehearsal=sized.run)
    return Scheduled(
        rows=schedule_tables(written, trucks["truck_id"], station_id),
        trucks=trucks,
        stranded=stranded_table(roads, stage, sized, trucks, station_id),
        sites=sites,
        load=mean_day(stage, load),
        figures=figures,
    )


def _measure(stage: Stage, station_id: pl.Series) -> _Measured:
    sized = size_sites(stage)
    diesel_h, load = diesel_by_haul(stage, sized), load_of(stage.world, sized.run)
    sites = site_figures(stage, sized, load).select(station_id, pl.all())
    figures = plan_figures(stage, sized, diesel_h, run_on_other_seed(stage, sized))
    return _Measured(sized, diesel_h, load, sites, figures)
