"""Which stations a model may build, and which chargers stand already."""

import numpy as np
import polars as pl

from hpmp.roads.road_map import RoadMap
from hpmp.roads.snapping import snap
from hpmp.siting.plan import PLAN_SCHEMA
from hpmp.sphere import great_circle_km, to_xyz

SAME_SITE_KM = 0.1


def mark_candidates(
    roads: RoadMap, stations: pl.DataFrame, max_road_distance_km: float
) -> pl.DataFrame:
    """The stations with their nearest road, and whether they lie by it (the paper's PR)."""
    edge, offset_km, distance_km = snap(roads.network, roads.tree, _xyz(stations))
    return stations.with_columns(
        candidate=distance_km <= max_road_distance_km,
        road_distance_km=distance_km.round(3),
        edge=edge,
        offset_km=offset_km,
    )


def gather_sites(
    stations: pl.DataFrame, existing: pl.DataFrame | None, unit_cost: float
) -> tuple[pl.DataFrame, dict[str, int]]:
    """The candidates and existing chargers of two marked tables, as a model takes them."""
    sites = stations.filter("candidate").with_columns(
        pl.col("cost").fill_null(unit_cost), existing=False
    )
    counts = {"candidates": len(sites), "far_from_roads": len(stations) - len(sites)}
    if existing is not None:
        existing = _with_distinct_ids(existing, stations).with_columns(
            cost=0.0, existing=True, edge=pl.when("candidate").then("edge").otherwise(-1)
        )
        unbuilt = sites.join(existing, on="station_id", how="anti")
        counts |= {
            "existing": len(existing),
            "existing_far_from_roads": len(existing) - int(existing["candidate"].sum()),
            "candidates_already_built": len(sites) - len(unbuilt),
        }
        sites = pl.concat([unbuilt, existing.select(sites.columns)], how="vertical_relaxed")
    return sites.select(*PLAN_SCHEMA, "edge", "offset_km").sort("station_id"), counts


def _with_distinct_ids(existing: pl.DataFrame, stations: pl.DataFrame) -> pl.DataFrame:
    """An id in both files is one site if the places agree; two files may both count from 1."""
    both = existing.join(stations, on="station_id", suffix="_station")
    apart_km = great_circle_km(_xyz(both), to_xyz(both["lat_station"], both["lon_station"]))
    clashes = both["station_id"].filter(apart_km > SAME_SITE_KM).to_list()
    station_id = pl.col("station_id")
    renamed = pl.when(station_id.is_in(clashes)).then("existing:" + station_id)
    return existing.with_columns(station_id=renamed.otherwise(station_id))


def _xyz(table: pl.DataFrame) -> np.ndarray:
    return to_xyz(table["lat"], table["lon"])
