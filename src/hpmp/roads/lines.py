"""Roads as a file gives them, and the reader for line layers."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hpmp.errors import InputError

TWO_WAY, FORWARD, BACKWARD = 0, 1, -1

_DIRECTIONS = {
    **dict.fromkeys(["", "0", "0.0", "false", "no", "n", "b", "nan", "none", "<na>"], TWO_WAY),
    **dict.fromkeys(["1", "1.0", "true", "yes", "y"], FORWARD),
    **dict.fromkeys(["-1", "-1.0", "reverse"], BACKWARD),
}
# Geofabrik's shapefiles spell both, forward and backward as B, F and T.
_GEOFABRIK = {"b": TWO_WAY, "f": FORWARD, "t": BACKWARD}


class Lines(NamedTuple):
    """Polylines, one vertex a row. Lines join wherever they share a vertex."""

    lat: np.ndarray
    lon: np.ndarray
    line: np.ndarray  # the line of each vertex
    direction: np.ndarray  # of each line
    ferry: np.ndarray | None = None  # of each line; None if there is no ferry


def lines_from_shapes(shapes: np.ndarray, direction: np.ndarray) -> tuple[Lines, int]:
    """The lines among Shapely geometries, and the number of shapes that held none."""
    import shapely

    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) > 3).any():  # a collection may hold collections
        parts, parent = shapely.get_parts(parts, return_index=True)
        shape_of_part = shape_of_part[parent]
    is_line = np.isin(shapely.get_type_id(parts), [1, 2]) & ~shapely.is_empty(parts)
    shape_of_line = shape_of_part[is_line]
    lon_lat, line = shapely.get_coordinates(parts[is_line], return_index=True)
    lines = Lines(lon_lat[:, 1], lon_lat[:, 0], line, direction[shape_of_line].astype(np.int8))
    return lines, len(shapes) - len(np.unique(shape_of_line))


def read_line_layer(path: Path, layer: str | None = None) -> tuple[Lines, dict[str, int]]:
    """Any line layer that geopandas reads, with an optional `oneway` column."""
    frame = _read_frame(path, layer)
    if frame.crs is not None:
        frame = frame.to_crs(4326)
    lines, not_lines = lines_from_shapes(frame.geometry.to_numpy(), _directions(frame, path))
    if not len(lines.lat):
        raise InputError(f"{path}: holds no lines. Set inputs.roads to a line layer or an .osm.pbf")
    if not ((np.abs(lines.lat) <= 90) & (np.abs(lines.lon) <= 180)).all():
        raise InputError(
            f"{path}: the coordinates are not degrees. Save the layer with its CRS, or in WGS 84"
        )
    return lines, {"features_read": len(frame), "dropped_not_lines": not_lines}


def _read_frame(path: Path, layer: str | None) -> Any:
    import geopandas

    try:
        layers = geopandas.list_layers(path)
        lined = layers[layers.geometry_type.fillna("").str.contains("LineString|Unknown")]
        names = [layer] if layer else list(lined.name) or [None]
        is_known = not layer or layer in set(layers.name)
        frame = geopandas.read_file(path, layer=names[0]) if is_known else None
    except Exception as error:  # GDAL's drivers raise many kinds
        cause = (str(error).splitlines() or [type(error).__name__])[0]
        raise InputError(
            f"{path}: cannot be read as roads ({cause}). "
            "Set inputs.roads to a whole GeoJSON, GeoPackage, shapefile or .osm.pbf"
        ) from None
    if not is_known:
        raise InputError(
            f"{path}: has no layer {layer!r}. Set roads.layer to one of {[*layers.name]}"
        )
    if len(names) > 1:
        raise InputError(f"{path}: has the line layers {names}. Name one in roads.layer")
    if not isinstance(frame, geopandas.GeoDataFrame):
        raise InputError(f"{path}: has no geometry. Set inputs.roads to a line layer")
    return frame


def _directions(frame: Any, path: Path) -> np.ndarray:
    column = next((name for name in frame.columns if name.strip().lower() == "oneway"), None)
    if column is None:
        return np.full(len(frame), TWO_WAY)
    words = [str(value).strip().lower() for value in frame[column]]
    meanings = _DIRECTIONS | _GEOFABRIK if "b" in words else _DIRECTIONS
    for feature, word in enumerate(words, 1):
        if word not in meanings:
            raise InputError(
                f"{path}, feature {feature}: {column} is {word!r}. Use true, false or -1"
            )
    return np.array([meanings[word] for word in words])
