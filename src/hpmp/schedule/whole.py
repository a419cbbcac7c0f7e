"""From a plan and its trips to every table of its schedule."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import polars as pl

from hpmp.roads.road_map import RoadMap
from hpmp.schedule.clock import run_clock
from hpmp.schedule.figures import diesel_by_haul, mean_day, plan_figures, site_figures
from hpmp.schedule.load import load_of
from hpmp.schedule.logbook import schedule_tables, stranded_table, truck_table
from hpmp.schedule.plugs import run_on_other_seed, size_sites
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


def size_plan(
    roads: RoadMap, trips: Trips, stations: pl.DataFrame, terms: Terms
) -> tuple[pl.DataFrame, dict[str, Any]]:
    """Only the `sites` and the `figures` of its schedule."""
    stage = Stage.of(roads, trips, stations, terms)
    sized = size_sites(stage)
    sites = site_figures(stage, sized, load_of(stage.world, sized.run))
    diesel_h, other_seed = diesel_by_haul(stage, sized), run_on_other_seed(stage, sized)
    return sites.select(stations["station_id"], pl.all()), plan_figures(
        stage, sized, diesel_h, other_seed
    )


def schedule_plan(
    roads: RoadMap, trips: Trips, labels: pl.DataFrame, stations: pl.DataFrame, terms: Terms
) -> Scheduled:
    stage = Stage.of(roads, trips, stations, terms)
    sized, station_id = size_sites(stage), stations["station_id"]
    diesel_h, load = diesel_by_haul(stage, sized), load_of(stage.world, sized.run)
    figures = plan_figures(stage, sized, diesel_h, run_on_other_seed(stage, sized))
    trucks = truck_table(stage, sized, labels, diesel_h)
    written = run_clock(stage.world, sized.fleet, sized.plugs, rehearsal=sized.run)
    return Scheduled(
        rows=schedule_tables(written, trucks["truck_id"], station_id),
        trucks=trucks,
        stranded=stranded_table(roads, stage, sized, trucks, station_id),
        sites=site_figures(stage, sized, load).select(station_id, pl.all()),
        load=mean_day(stage, load),
        figures=figures,
    )
