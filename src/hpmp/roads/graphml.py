"""The roads of a graph that OSMnx saved as GraphML."""

import math
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from hpmp.errors import InputError
from hpmp.roads.formats import UNPACKING_ERRORS, first_line, open_unpacked
from hpmp.roads.polylines import FORWARD, TWO_WAY, Lines
from hpmp.roads.selection import (
    TagPairs,
    count_dropped,
    drivable_lines,
    layer_meanings,
    plain_value,
    warn_if_little_is_kept,
)
from hpmp.roads.tags import Wanted, merged_values
from hpmp.roads.vocabulary import OSM_KEYS

COORDINATE_NAMES = [("x", "y"), ("lon", "lat"), ("longitude", "latitude")]
CURE = "Save the graph again with osmnx.save_graphml"

Point = tuple[float, float]


def read_graphml(path: Path, wanted: Wanted) -> tuple[Lines, dict[str, int]]:
    """Edges keep their directions, and join only at their nodes."""
    graph = _read_graph(path)
    if not graph.number_of_edges():
        raise InputError(f"{path}: the graph has no edges. {CURE}")
    places = {node: _place(path, node, data) for node, data in graph.nodes(data=True)}
    edges = [
        # An undirected graph of OSMnx's remembers which way each edge ran.
        (b, a, data) if not graph.is_directed() and str(data.get("from")) == b else (a, b, data)
        for a, b, data in graph.edges(data=True)
    ]
    shapes = [_shape(path, a, b, data, places) for a, b, data in edges]
    line = np.repeat(np.arange(len(edges)), [len(shape) for shape in shapes])
    lon_lat = _in_degrees(path, np.concatenate(shapes), graph.graph.get("crs"))

    meanings = layer_meanings([_tags(data) for *_, data in edges], wanted, is_osm=False)
    for row, (*_, data) in enumerate(edges):
        is_oneway = graph.is_directed() or ("from" in data and meanings[row].direction != TWO_WAY)
        meanings[row] = meanings[row]._replace(direction=FORWARD if is_oneway else TWO_WAY)
    warn_if_little_is_kept(lon_lat, line, meanings)
    lines = drivable_lines(lon_lat, line, meanings, True, _owners(edges, shapes))
    return lines, count_dropped(meanings)


def _read_graph(path: Path) -> Any:
    import networkx

    try:
        with open_unpacked(path) as file:
            return networkx.read_graphml(file, force_multigraph=True)
    except (
        ParseError,
        networkx.NetworkXError,
        LookupError,
        ValueError,
        *UNPACKING_ERRORS,
    ) as error:
        raise InputError(f"{path}: is not whole GraphML ({first_line(error)}). {CURE}") from None


def _place(path: Path, node: str, data: dict[str, Any]) -> Point:
    names = next((pair for pair in COORDINATE_NAMES if set(pair) <= data.keys()), None)
    if names is None:
        raise InputError(
            f"{path}, node {node!r}: has no coordinates. Give every node x and y, as OSMnx does"
        )
    try:
        x, y = (float(data[name]) for name in names)
    except ValueError:
        x = y = math.nan
    if not math.isfinite(x + y):
        raise InputError(f"{path}, node {node!r}: {' and '.join(names)} are not numbers. {CURE}")
    return x, y


def _shape(
    path: Path, a: str, b: str, data: dict[str, Any], places: dict[str, Point]
) -> list[Point]:
    """From node to node, through the edge's geometry whichever way that was drawn."""
    import shapely

    start, end = places[a], places[b]
    if not plain_value(data.get("geometry")):
        return [start, end]
    shape = shapely.from_wkt(str(data["geometry"]), on_invalid="ignore")
    if not isinstance(shape, shapely.LineString):
        raise InputError(f"{path}, edge {a!r} to {b!r}: the geometry is not a LINESTRING. {CURE}")
    points = [(x, y) for x, y in shapely.get_coordinates(shape).tolist()] or [start, end]
    as_drawn = math.dist(start, points[0]) + math.dist(points[-1], end)
    if math.dist(start, points[-1]) + math.dist(points[0], end) < as_drawn:
        points.reverse()
    return [start, *points[1:-1], end]


def _in_degrees(path: Path, xy: np.ndarray, crs: object) -> np.ndarray:
    from hpmp.inputs.projection import parse_crs, to_wgs84

    if crs:
        setting = "the graph's crs"
        # Early versions of OSMnx wrote {'init': 'epsg:4326'}.
        crs = re.sub(r"^\{'init': '(.+?)'.*", r"\1", str(crs))
        try:
            xy = np.column_stack(to_wgs84(xy[:, 0], xy[:, 1], parse_crs(crs, setting), setting))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    if not (np.abs(xy) <= (180, 90)).all():
        raise InputError(f"{path}: x and y are not degrees. Give the graph its crs")
    return xy


def _tags(data: dict[str, Any]) -> TagPairs:
    tags = {key: word for key in data if key in OSM_KEYS and (word := plain_value(data[key]))}
    # Where a ferry was merged with roads, its share is unknown: all counts as driven.
    if "highway" in tags and len(merged_values(str(data.get("osmid")))) > 1:
        tags.pop("route", None)
    return tuple(tags.items())


def _owners(edges: list[tuple[str, str, Any]], shapes: list[list[Point]]) -> np.ndarray:
    """A node owns its vertex. A road owns its bends, which its two directions thus share."""
    nodes = sorted({node for a, b, _ in edges for node in (a, b)})
    roads = [
        min((a, b, *shape), (b, a, *shape[::-1]))
        for (a, b, _), shape in zip(edges, shapes, strict=True)
    ]
    number = {owner: number for number, owner in enumerate([*nodes, *sorted(set(roads))])}
    return np.concatenate(
        [
            [number[a], *[number[road]] * (len(shape) - 2), number[b]]
            for (a, b, _), road, shape in zip(edges, roads, shapes, strict=True)
        ]
    )
