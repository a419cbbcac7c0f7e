"""The map's layers, small enough to mail and showing no single driver's route."""

from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl
import shapely
from h3.api.basic_int import cell_to_boundary

from hpmp.report.naming import GAP_COLOUR, OFF_ROAD_COLOUR, colours, label
from hpmp.report.results import Results
from hpmp.roads.network import Network
from hpmp.siting.partition import h3_indexes
from hpmp.sphere import to_lat_lon
from hpmp.storage import read_json
from hpmp.synthetic.cities import cities
from hpmp.tables import read_csv
from hpmp.trajectories.flow import driver_flow
from hpmp.trajectories.routes import Demand, Legs

SCALE = 100_000  # coordinates travel as whole numbers, to about a metre
MOST_LINES, MOST_VERTICES, MOST_CELLS, MOST_STATIONS = 20_000, 100_000, 15_000, 45_000
MOST_EDGES, FLOW_CLASSES, MOST_OFF_ROAD = 150_000, 4, 5_000
_DETAILS = ["lat", "lon", "station_id", "name", "rank", "charges_per_day", "plugs"]


def map_layers(
    results: Results, network: Network, legs: Legs, demand: Demand, shown: str
) -> dict[str, Any]:
    min_drivers = results.config["report"]["min_drivers"]
    flow = driver_flow(legs, len(network.edge_km), np.arange(len(legs.first) - 1))
    landmarks = cities().sort("weight", descending=True, maintain_order=True)
    return {
        "scale": SCALE,
        "roads": _road_classes(network, flow, min_drivers),
        "demand": _demand_cells(demand, results.config["hpmp"]["resolution"], min_drivers),
        "plans": _plans(results, shown),
        "gaps": shown_gaps(results),
        "offRoad": _off_road(results, min_drivers),
        "gapColour": GAP_COLOUR,
        "cities": landmarks.select("lat", "lon", "name").rows(),
    }


def shown_gaps(results: Results) -> list[dict[str, Any]]:
    min_drivers = results.config["report"]["min_drivers"]
    return [gap for gap in results.gaps if gap["properties"]["drivers_stranded"] >= min_drivers]


def _off_road(results: Results, min_drivers: int) -> dict[str, Any]:
    features = read_json(results.folder / "off_road.geojson")["features"]
    places = (feature["properties"] for feature in features)
    rows = [
        [place["lat"], place["lon"], place["drivers"], round(place["off_road_km"])]
        for place in places
        if place["drivers"] >= min_drivers
    ]
    return {"count": len(rows), "places": rows[:MOST_OFF_ROAD], "colour": OFF_ROAD_COLOUR}


def _packed(lat_lon: np.ndarray) -> list[int]:
    """Each coordinate as the step from the one before."""
    return np.diff(np.rint(lat_lon * SCALE).astype(int), axis=0, prepend=0).ravel().tolist()


def _road_classes(network: Network, flow: np.ndarray, min_drivers: int) -> list[dict[str, Any]]:
    """The first class holds the unused roads and the rarely used ones alike."""
    steps = np.geomspace(min_drivers, max(flow.max(), min_drivers), FLOW_CLASSES + 1)[1:-1]
    rounded = {int(float(f"{step:.1g}")) for step in steps}
    bounds = [0, min_drivers, *sorted(step for step in rounded if step > min_drivers), np.inf]
    return [
        {"from": low, "lines": _road_lines(network, np.flatnonzero((flow >= low) & (flow < high)))}
        for low, high in pairwise(bounds)
    ]


def _road_lines(network: Network, edges: np.ndarray) -> list[list[int]]:
    """The longest of these edges, merged and simplified until they fit the page."""
    if not len(edges):
        return []
    edges = np.sort(edges[np.argsort(-network.edge_km[edges], kind="stable")[:MOST_EDGES]])
    points = np.diff(network.edge_first)
    xyz = network.point_xyz[np.repeat(np.isin(np.arange(len(points)), edges), points)]
    shapes = shapely.linestrings(
        *to_lat_lon(xyz), indices=np.repeat(np.arange(len(edges)), points[edges])
    )
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapes)))
    lines = lines[np.argsort(-shapely.length(lines), kind="stable")[:MOST_LINES]]
    tolerance = 2 / SCALE
    while True:
        lines = shapely.simplify(lines, tolerance, preserve_topology=False)
        if shapely.get_num_coordinates(lines).sum() <= MOST_VERTICES:
            return [_packed(shapely.get_coordinates(line)) for line in lines]
        tolerance *= 3


def _demand_cells(demand: Demand, resolution: int, min_drivers: int) -> dict[str, Any]:
    cell = h3_indexes(demand.lat, demand.lon, resolution)
    cells = (
        pl.DataFrame({"cell": cell, "driver": demand.driver})
        .group_by("cell")
        .agg(points=pl.len(), drivers=pl.col("driver").n_unique())
        .filter(pl.col("drivers") >= min_drivers)
        .sort("cell")
    )
    if len(cells) > MOST_CELLS:
        return _demand_cells(demand, resolution - 1, min_drivers)
    outlines = (_packed(np.array(cell_to_boundary(index))) for index in cells["cell"])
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
        }
        layers.append(layer | _station_rows(existing.with_columns(rank=None)))
    return layers


def _station_rows(stations: pl.DataFrame) -> dict[str, Any]:
    busiest = stations.sort("charges_per_day", maintain_order=True).tail(MOST_STATIONS)
    rounded = busiest.select(_DETAILS).with_columns(
        pl.col("lat", "lon").round(5), pl.col("charges_per_day").round(2)
    )
    return {"count": len(stations), "stations": rounded.rows()}


def station_details(results: Results, model: str) -> pl.DataFrame:
    """A plan with its usage and sizing at the headline detour."""
    plan = read_csv(results.folder / "plans" / f"{model}.csv")
    for name in ("usage.csv", "sizing.csv"):
        own = results.at_headline_detour(name).filter(pl.col("model") == model)
        own = own.drop("model", "detour_km", "synthetic")
        plan = plan.join(own, on="station_id", how="left", maintain_order="left")
    return plan if "rank" in plan.columns else plan.with_columns(rank=None)
