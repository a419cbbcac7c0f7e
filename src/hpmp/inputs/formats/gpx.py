"""GPX: track points for records, waypoints for anything else."""

from pathlib import Path
from xml.etree import ElementTree

import polars as pl

from hpmp.errors import InputError
from hpmp.inputs import limits
from hpmp.inputs.columns import GEOMETRY_X, GEOMETRY_Y
from hpmp.inputs.formats.source import Request, Source, table_source
from hpmp.inputs.formats.text import Text

# Tracks are usually one vehicle's days, so their title is no id unless the config says so.
COLUMNS = (GEOMETRY_Y, GEOMETRY_X, "time", "name", "accuracy", "track title")
KINDS = {"trkpt": "track points", "rtept": "route points", "wpt": "waypoints"}
CHUNK_CHARACTERS = 1 << 20


def open_gpx(path: Path, request: Request) -> Source:
    text = Text(path, request, limits.MAX_DOCUMENT_BYTES).whole().decode().lstrip()
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which GPX never does: export it again")
    try:
        points = _read_points(text)
    except ElementTree.ParseError as error:
        raise InputError(
            f"the GPX is cut short or broken at line {error.position[0]}: export it again"
        ) from None
    kinds = list(KINDS) if request.key == "records" else ["wpt"]
    kind = next((kind for kind in kinds if points[kind]), None)
    if kind is None and any(points.values()):
        raise InputError(f"has tracks but no waypoints: check that it holds {request.key}")
    table = pl.DataFrame(points[kind or "wpt"], dict.fromkeys(COLUMNS, pl.String), orient="row")
    unused = [name for name in COLUMNS[2:] if 0 < table.height == table[name].null_count()]
    source = table_source(table.drop(unused), f"GPX, {KINDS[kind or 'wpt']}", in_wgs84=True)
    source.in_utc = True
    return source


def _read_points(text: str) -> dict[str, list[tuple[str | None, ...]]]:
    points: dict[str, list[tuple[str | None, ...]]] = {kind: [] for kind in KINDS}
    parser: ElementTree.XMLPullParser = ElementTree.XMLPullParser(["start", "end"])
    inside: list[str] = []
    title = None
    for start in range(0, len(text), CHUNK_CHARACTERS):
        parser.feed(text[start : start + CHUNK_CHARACTERS])
        for event, element in parser.read_events():  # type: ignore[misc]
            assert isinstance(element, ElementTree.Element)
            tag = _local(element.tag)
            if event == "start":
                inside.append(tag)
                continue
            inside.pop()
            if tag in KINDS:
                fields = {_local(child.tag): child.text for child in element.iter()}
                extras = (fields.get(name) for name in ("time", "name", "accuracy"))
                points[tag].append((element.get("lat"), element.get("lon"), *extras, title))
                element.clear()
            elif tag == "name" and inside[-1:] == ["trk"]:
                title = element.text
            elif tag == "trk":
                title = None
    parser.close()
    return points


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]
