"""JSON: GeoJSON, ANP's API, a list of objects, or one object a line."""

import json
from pathlib import Path
from typing import Any

import polars as pl

from hpmp.errors import InputError
from hpmp.inputs import limits
from hpmp.inputs.formats.source import Request, Source, table_source
from hpmp.inputs.formats.text import Text

Row = dict[str, Any]
MAX_COLUMNS = 5000


def open_json(path: Path, request: Request) -> Source:
    text = Text(path, request, limits.MAX_DOCUMENT_BYTES)
    document = _parse(text.whole().decode())
    rows = _find_rows(document)
    facts = document if isinstance(document, dict) else {}
    if facts.get("type") == "FeatureCollection" or (rows and rows[0].get("type") == "Feature"):
        return _open_features(rows, facts.get("crs"), request, text.encoding)
    table = _table(rows) if rows else pl.DataFrame(schema=["timestamp", "lat", "lon"])
    source = table_source(table, f"JSON, {text.encoding}")
    paging = facts.get("searchPageFilter")
    if isinstance(paging, dict):
        pages, announced = paging.get("totalPagina"), paging.get("totalRegistro")
        if isinstance(pages, int) and pages > 1:
            source.notes.append(f"one of ANP's {pages} pages: give the API's URL to get them all")
        elif isinstance(announced, int) and announced > len(rows):
            source.notes.append(f"only {len(rows):,} of the {announced:,} rows that ANP announced")
    return source


def _parse(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        place = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"the JSON is cut short or broken{place}: export it again") from None


def _find_rows(document: Any) -> list[Row]:
    if isinstance(document, dict):
        if document.get("type") == "Feature":
            return [document]
        lists = [value for value in document.values() if isinstance(value, list)]
        only = lists[0] if len(lists) == 1 else None
        document = document.get("features", document.get("data", only))
    if not isinstance(document, list) or not all(isinstance(row, dict) for row in document):
        raise InputError("this JSON is neither GeoJSON nor a list of objects: export it as CSV")
    return document


def _open_features(features: list[Row], crs: Any, request: Request, encoding: str) -> Source:
    import shapely

    from hpmp.inputs.formats.geometry import with_positions

    rows, geometries = [], []
    for feature in features:
        properties = feature.get("properties")
        identity = {"id": feature["id"]} if "id" in feature else {}
        rows.append(identity | (properties if isinstance(properties, dict) else {}))
        geometries.append(json.dumps(feature["geometry"]) if feature.get("geometry") else None)
    shapes = shapely.from_geojson(pl.Series(geometries, dtype=pl.String).to_numpy(), "ignore")
    for number, (geometry, shape) in enumerate(zip(geometries, shapes, strict=True), 1):
        if geometry and shape is None and any(map(str.isdigit, geometry)):
            raise InputError(f"feature {number} has a broken geometry: export the file again")
    if isinstance(crs, dict) and isinstance(crs.get("properties"), dict):
        crs = crs["properties"].get("name", crs)
    table, note = with_positions(_table(rows), shapes, str(crs) if crs else None, request)
    return table_source(table, f"GeoJSON, {encoding}, {note}", in_wgs84=True)


def _table(rows: list[Row]) -> pl.DataFrame:
    rows = [_flatten(row) for row in rows]
    names = dict.fromkeys(name for row in rows for name in row)
    if len(names) > MAX_COLUMNS:
        raise InputError(f"its objects have over {MAX_COLUMNS:,} keys: export it as CSV")
    return pl.DataFrame([_series(name, [row.get(name) for row in rows]) for name in names])


def _flatten(row: Row) -> Row:
    """`{"position": {"lat": 1}}` gives the column `position.lat`."""
    flat: Row = {}
    for name, value in row.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{inner}": item for inner, item in value.items()}
        else:
            flat[name] = value
    return flat


def _series(name: str, values: list[Any]) -> pl.Series:
    kinds = set(map(type, values)) - {type(None)}
    if float in kinds and kinds <= {int, float}:
        return pl.Series(name, values, pl.Float64, strict=False)
    texts = [None if value is None else str(value) for value in values]
    return pl.Series(name, texts, pl.String)
