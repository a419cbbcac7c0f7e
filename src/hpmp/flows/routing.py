"""From flows between zones to trips along shortest paths."""

import math
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hpmp.errors import InputError
from hpmp.flows.reasons import REASONS
from hpmp.inputs.columns import listed
from hpmp.inputs.reading import Reading
from hpmp.roads.road_map import RoadMap
from hpmp.roads.routing import road_distances_km
from hpmp.trips.routes import route_km
from hpmp.trips.table import Trips, journeys, through_spots


class RoutedFlows(NamedTuple):
    trips: Trips
    table: pl.DataFrame  # `origin, destination, trucks_per_day, km` of each trip
    counts: dict[str, float]
    notes: list[str]


def route_flows(
    roads: RoadMap,
    zones: pl.DataFrame,
    reading: Reading,
    *,
    start_charge: float,
    end_charge: float,
    max_extra: float,
    source: str = "inputs.flows",
) -> RoutedFlows:
    """`zones` are as `placed_zones` gives them. Each pair that is dropped counts once."""
    flows, numbers = reading.table, pl.Enum(zones["zone_id"])
    ends = np.stack(
        [
            flows[end].cast(numbers, strict=False).to_physical().cast(pl.Int64).fill_null(-1)
            for end in ("origin", "destination")
        ]
    )
    edge, offset_km = zones["edge"].to_numpy()[ends], zones["offset_km"].to_numpy()[ends]
    is_known, is_placed = (ends >= 0).all(axis=0), (edge >= 0).all(axis=0)
    km, asked = np.full(len(flows), np.inf), is_known & is_placed
    spots = zip(edge[:, asked].copy(), offset_km[:, asked].copy(), strict=True)
    km[asked] = road_distances_km(roads.network, roads.hierarchy, *spots)
    faults = [~is_known, (ends[0] == ends[1]) | (km == 0), ~is_placed, km == np.inf]
    reason, trucks = np.select(faults, range(len(REASONS)), -1), flows["trucks_per_day"].to_numpy()
    counts: dict[str, float] = {"pairs_read": len(flows), "trucks_read": _total(trucks)}
    for number, name in enumerate(REASONS):
        counts[f"dropped_{name}"] = int((reason == number).sum())
        counts[f"dropped_{name}_trucks"] = _total(trucks[reason == number])
    kept = reason < 0
    if not kept.any():
        raise InputError(f"{source}: {_why_none_is_left(counts, flows, zones)}")
    first = 2 * np.arange(kept.sum() + 1)
    legs = through_spots(roads, first, edge[:, kept].T.ravel(), offset_km[:, kept].T.ravel())
    trips = journeys(legs, trucks[kept], start_charge, end_charge, max_extra)
    counts |= {"pairs": int(kept.sum()), "trucks": _total(trips.trucks)}
    notes = list(reading.notes)
    if unknown := _unknown_zones(flows, zones):
        notes.append(f"unknown zones: {listed(unknown, 10)}")
    table = flows.filter(kept).with_columns(km=route_km(legs).round(3))
    return RoutedFlows(trips, table, reading.counts | counts, notes)


def _unknown_zones(flows: pl.DataFrame, zones: pl.DataFrame) -> list[str]:
    named = pl.concat([flows["origin"], flows["destination"]]).unique().sort()
    return named.filter(~named.is_in(zones["zone_id"].implode())).to_list()


def _total(trucks: np.ndarray) -> float:
    return round(math.fsum(trucks), 3)


def _why_none_is_left(counts: dict[str, float], flows: pl.DataFrame, zones: pl.DataFrame) -> str:
    reasons = ", ".join(
        f"{counts[f'dropped_{name}']:,} {words}"
        for name, words in REASONS.items()
        if counts[f"dropped_{name}"]
    )
    cure = "Check that the zones and the roads cover the same region"
    if unknown := _unknown_zones(flows, zones):
        cure = (
            f"Its ends, such as {listed(unknown, 3)}, must be ids of inputs.zones, or without that "
            f"of the graph's nodes, such as {listed(zones['zone_id'].to_list(), 3)}"
        )
    return f"no pair can be driven ({reasons}). {cure}"


def route_fitted_flows(
    roads: RoadMap, zones: pl.DataFrame, fitted: Reading, **driving: Any
) -> RoutedFlows:
    """Every pair was routed before its fit, so the account of those that were lost is from then."""
    routed = route_flows(roads, zones, Reading(fitted.table, {}, fitted.notes), **driving)
    kept = {name: routed.counts[name] for name in ("pairs", "trucks")}
    return routed._replace(counts={**fitted.counts, **kept})
