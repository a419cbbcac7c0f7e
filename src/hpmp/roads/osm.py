"""The roads that a truck may use, from an OpenStreetMap extract."""

import warnings
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from hpmp.errors import InputError
from hpmp.roads.lines import BACKWARD, FORWARD, TWO_WAY, Lines, lines_from_shapes

# From the most specific to the most general: the first that a way carries decides.
_ACCESS_TAGS = ["hgv", "motor_vehicle", "vehicle", "access"]
_ONEWAY_TAGS = ["oneway:hgv", "oneway"]


def read_osm(path: Path, highways: Sequence[str], threads: int = 1) -> tuple[Lines, dict[str, int]]:
    ways = _read_ways(path, highways, threads)
    closed = _first_tag(ways, _ACCESS_TAGS).isin(["no", "private"]).to_numpy()
    usable = ways[~closed]
    lines, not_lines = lines_from_shapes(_shapes(usable, path), _directions(usable))
    if not len(lines.lat):
        raise InputError(f"{path}: every road is closed to trucks. Widen roads.highways")
    return lines, {
        "features_read": len(ways),
        "dropped_closed_to_trucks": int(closed.sum()),
        "dropped_not_lines": not_lines,
    }


def _read_ways(path: Path, highways: Sequence[str], threads: int) -> Any:
    import pyrosm

    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            extract = pyrosm.OSM(
                str(path), keep_metadata=False, keep_node_info=True, workers=threads
            )
            ways = extract.get_network(
                "driving",
                custom_filter={"highway": list(highways)},
                tags_to_keep=["highway", "junction"],
                extra_attributes=_ACCESS_TAGS + _ONEWAY_TAGS,
            )
    except MemoryError:
        raise
    except Exception as error:  # protobuf, zlib and pyrosm each raise their own
        cause = (str(error).splitlines() or [type(error).__name__])[0]
        raise InputError(
            f"{path}: is not a whole .osm.pbf ({cause}). Download or export it again"
        ) from None
    if ways is None or ways.empty:
        raise InputError(f"{path}: has no road of the classes in roads.highways. Widen that list")
    return ways


def _shapes(ways: Any, path: Path) -> np.ndarray:
    """pyrosm joins a way straight across the nodes that a clipped extract lacks: undo that."""
    import shapely

    shapes, nodes = ways.geometry.to_numpy().copy(), ways["nodes"].to_numpy()
    clipped = np.flatnonzero(shapely.get_num_coordinates(shapes) < [len(ids) for ids in nodes])
    if not len(clipped):
        return shapes
    places = _node_places(path, {node for way in clipped for node in nodes[way]})
    for way in clipped:
        runs = [[*run] for is_there, run in groupby(map(places.get, nodes[way]), bool) if is_there]
        shapes[way] = shapely.MultiLineString([run for run in runs if len(run) > 1])
    return shapes


def _node_places(path: Path, ids: set[int]) -> dict[int, tuple[float, float]]:
    import osmium

    reader = osmium.FileProcessor(osmium.io.File(path, "pbf"), osmium.osm.NODE)
    found: Any = reader.with_filter(osmium.filter.IdFilter(ids))
    return {node.id: (node.lon, node.lat) for node in found if node.location.valid()}


def _first_tag(ways: Any, tags: Sequence[str]) -> Any:
    values = ways.reindex(columns=tags).astype(object)
    first = values[tags[0]]
    for tag in tags[1:]:
        first = first.where(first.notna(), values[tag])
    return first


def _directions(ways: Any) -> np.ndarray:
    oneway = _first_tag(ways, _ONEWAY_TAGS)
    implied = _first_tag(ways, ["junction"]).isin(["roundabout", "circular"])
    implied |= ways["highway"] == "motorway"
    return np.select(
        [
            oneway.isin(["yes", "true", "1"]),
            oneway.isin(["-1", "reverse"]),
            oneway.isna() & implied,
        ],
        [FORWARD, BACKWARD, FORWARD],
        TWO_WAY,
    )
