"""Counts and zones along the equator."""

import polars as pl
import shapely

from hpmp.counts.evidence import gather_evidence
from hpmp.flows.ends import placed_zones
from hpmp.inputs.reading import Reading
from tests.support.equator import lat_lon


def counts_of(*counts):
    """Each is its trucks, then a point or the points of a line."""
    rows = []
    for number, (trucks, *points) in enumerate(counts):
        lat, lon = lat_lon(points)
        line = shapely.linestrings(lon, lat).wkb if points[1:] else None
        rows.append((f"c{number}", trucks, None, lat[0], lon[0], line))
    schema = {"count_id": pl.String, "observed": pl.Float64, "highway": pl.String}
    schema |= {"lat": pl.Float64, "lon": pl.Float64, "line": pl.Binary}
    return pl.DataFrame(rows, schema, orient="row")


def zones_of(roads, points, weight=1.0):
    lat, lon = lat_lon(points)
    ids = [f"z{number:02}" for number in range(len(points))]
    table = pl.DataFrame({"zone_id": ids, "lat": lat, "lon": lon, "weight": weight})
    return placed_zones(roads, Reading(table, {}, []), 50).table


def gathered(roads, zones, counts, flows=None, **keys):
    keys = {"max_road_distance_km": 1.0, "max_pairs": 1000} | keys
    return gather_evidence(roads, zones, Reading(counts, {}, []), flows, **keys)
