"""The map's layers, small enough to mail and showing no single driver's route."""

from typing import Any

import numpy as np
import polars as pl
from h3.api.basic_int import cell_to_boundary

from hpmp.report.map_gaps import shown_gaps
from hpmp.report.map_roads import SCALE, packed, road_classes
from hpmp.report.naming import GAP_COLOUR, OFF_ROAD_COLOUR, colours, label
from hpmp.report.results import Results
from hpmp.report.what_if import WhatIf
from hpmp.roads.road_map import RoadMap
from hpmp.siting.partition import h3_indexes
from hpmp.synthetic.cities import cities
from hpmp.tables import read_csv
from hpmp.trips.demand import Demand
from hpmp.trips.table import Trips, as_count
from hpmp.trips.traffic import segment_traffic

MOST_CELLS, MOST_STATIONS, MOST_OFF_ROAD = 15_000, 45_000, 5_000
_FLOW_SPREAD = 100  # from the least flow that is told apart, to the greatest
_DETAILS = ["lat", "lon", "station_id", "name", "rank", "charges_per_day", "plugs"]


def map_layers(
    results: Results, roads: RoadMap, trips: Trips, demand: Demand, shown: str
) -> dict[str, Any]:
    min_drivers = results.min_drivers
    network, flow = roads.network, segment_traffic(roads, trips)
    gaps = shown_gaps(results, network, flow)
    least_flow = float(f"{flow.max() / _FLOW_SPREAD:.1g}") or 1
    landmarks = cities().sort("weight", descending=True, maintain_order=True)
    return {
        "scale": SCALE,
        "areFlows": results.has_flows,
        "roads": road_classes(network, flow, min_drivers or least_flow),
        "demand": _demand_cells(demand, results.config["hpmp"]["resolution"], min_drivers),
        "plans": _plans(results, shown),
        "gaps": gaps,
        "hiddenGaps": len(results.gaps) - len(gaps),
        "offRoad": _off_road(results, min_drivers),
        "gapColour": GAP_COLOUR,
        "cities": landmarks.select("lat", "lon", "name").rows(),
    }


def steady_layer(what_if: WhatIf) -> dict[str, Any]:
    stations = what_if.steady.head(MOST_STATIONS).with_columns(pl.col("lat", "lon").round(5))
    return {
        "model": label(what_if.model),
        "scenarios": what_if.count,
        "count": len(what_if.steady),
        "stations": stations.select("lat", "lon", "station_id", "name", "scenarios").rows(),
    }


def _off_road(results: Results, min_drivers: int) -> dict[str, Any]:
    rows = [
        [place["lat"], place["lon"], place["drivers"], place["off_road_km"]]
        for place in results.off_road_places
        if place["drivers"] >= min_drivers
    ]
    return {"count": len(rows), "places": rows[:MOST_OFF_ROAD], "colour": OFF_ROAD_COLOUR}


def _demand_cells(demand: Demand, resolution: int, min_drivers: int) -> dict[str, Any]:
    cell = h3_indexes(demand.lat, demand.lon, resolution)
    index, number = np.unique(cell, return_inverse=True)
    trucks = np.bincount(number, demand.trucks, len(index))
    trips = (
        pl.DataFrame({"cell": cell, "trip": demand.trip}).group_by("cell").n_unique().sort("cell")
    )
    cells = trips.with_columns(points=as_count(trucks)).filter(pl.col("trip") >= min_drivers)
    if len(cells) > MOST_CELLS:
        return _demand_cells(demand, resolution - 1, min_drivers)
    outlines = (packed(np.array(cell_to_boundary(index))) for index in cells["cell"])
    return {"resolution": resolution, "cells": list(zip(cells["points"], outlines, strict=True))}


def _plans(results: Results, shown: str) -> list[dict[str, Any]]:
    """A layer for each plan's new stations, then one for the existing chargers."""
    layers = []
    for model, colour in colours(results.models).items():
        stations = station_details(results, model)
        layer = {"id": model, "label": label(model), "colour": colour, "on": model == shown}
        layers.append(layer | _station_rows(stations.filter(~pl.col("existing"))))
    existing = station_details(results, shown).filter("existing")
    if len(existing):
        layer = {
            "id": ":existing",
            "label": "Existing chargers",
            "colour": "#111111",
            "on": True,
            "existing": True,
            "under": label(shown),
        }
        layers.append(layer | _station_rows(existing.with_columns(rank=None)))
    return layers


def _station_rows(stations: pl.DataFrame) -> dict[str, Any]:
    busiest = stations.sort("charges_per_day", maintain_order=True).tail(MOST_STATIONS)
    rounded = busiest.select(_DETAILS).with_columns(
        pl.col("lat", "lon").round(5), pl.col("charges_per_day").cast(float).round_sig_figs(3)
    )
    return {"count": len(stations), "stations": rounded.rows()}


def station_details(results: Results, model: str) -> pl.DataFrame:
    """A plan with its usage and sizing at the headline detour."""
    plan = read_csv(results.folder / "plans" / f"{model}.csv")
    loads = results.station_loads.filter(pl.col("model") == model).drop("model")
    plan = plan.join(loads, on="station_id", how="left", maintain_order="left")
    return plan if "rank" in plan.columns else plan.with_columns(rank=None)
