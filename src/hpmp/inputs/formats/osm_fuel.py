"""`amenity=fuel` from an OpenStreetMap extract.

Up to three filtered passes fetch only the nodes that stations use, so no index of every node's
position is built.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import osmium
import polars as pl
from osmium.filter import IdFilter, TagFilter
from osmium.osm import NODE, RELATION, WAY

from hpmp.errors import InputError
from hpmp.inputs.columns import GEOMETRY_X, GEOMETRY_Y
from hpmp.inputs.formats.source import Request, Source, table_source

SCHEMA = {"id": pl.String, "name": pl.String, GEOMETRY_Y: pl.Float64, GEOMETRY_X: pl.Float64}


def open_osm(path: Path, request: Request) -> Source:
    if request.key not in ("stations", "existing", "plans"):
        raise InputError(f"an OpenStreetMap extract holds no {request.key}: give a table")
    try:
        rows = _fuel_stations(path)
    except RuntimeError:
        raise InputError("the extract is cut short or damaged: download it again") from None
    if not rows:
        raise InputError(
            "the extract has no amenity=fuel, perhaps because it was filtered to roads: "
            "give a whole extract, or a table of stations"
        )
    table = pl.DataFrame(rows, SCHEMA, orient="row")
    return table_source(table, "OpenStreetMap, amenity=fuel; areas at their centres", True)


def _scan(path: Path, kinds: Any, keep: Any) -> Iterator[Any]:
    file = osmium.io.File(str(path.absolute()), "pbf")
    return iter(osmium.FileProcessor(file, kinds).with_filter(keep))


def _fuel_stations(path: Path) -> list[tuple[str, str | None, float | None, float | None]]:
    names: dict[str, str | None] = {}
    nodes_of: dict[str, set[int]] = {}
    ways_of: dict[str, list[int]] = {}
    for item in _scan(path, NODE | WAY | RELATION, TagFilter(("amenity", "fuel"))):
        if item.is_node():
            station, nodes = f"node/{item.id}", {item.id}
        elif item.is_way():
            station, nodes = f"way/{item.id}", {node.ref for node in item.nodes}
        else:
            station = f"relation/{item.id}"
            nodes = {member.ref for member in item.members if member.type == "n"}
            ways_of[station] = [member.ref for member in item.members if member.type == "w"]
        nodes_of[station] = nodes
        names[station] = item.tags.get("name") or item.tags.get("brand")

    if wanted := {way for ways in ways_of.values() for way in ways}:
        outlines = {way.id: [n.ref for n in way.nodes] for way in _by_id(path, WAY, wanted)}
        for station, ways in ways_of.items():
            nodes_of[station].update(node for way in ways for node in outlines.get(way, ()))
    wanted = set().union(*nodes_of.values())
    places = {
        node.id: (node.lat, node.lon)
        for node in _by_id(path, NODE, wanted)
        if node.location.valid()
    }
    return [
        (station, names[station], *_centre([places[node] for node in nodes if node in places]))
        for station, nodes in nodes_of.items()
    ]


def _by_id(path: Path, kind: Any, ids: set[int]) -> Iterator[Any]:
    if not ids:
        return iter(())
    if min(ids) > 0:
        return _scan(path, kind, IdFilter(ids))
    # An editor gives new objects negative ids, which IdFilter does not take.
    return (item for item in _scan(path, kind, osmium.filter.EntityFilter(kind)) if item.id in ids)


def _centre(places: list[tuple[float, float]]) -> tuple[float | None, float | None]:
    """The middle of the bounding box; nothing for an outline that lies outside the extract."""
    if not places:
        return None, None
    lats, lons = zip(*places, strict=True)
    return (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
