"""Shapes to positions in WGS 84."""

import numpy as np
import polars as pl
import shapely
from shapely import GeometryType

from hpmp.errors import InputError
from hpmp.inputs.column_names import GEOMETRY_X, GEOMETRY_Y, ONE_CELL
from hpmp.inputs.formats.source import Request
from hpmp.inputs.projection import parse_crs, to_wgs84

AREAS = (GeometryType.POLYGON, GeometryType.MULTIPOLYGON)


def with_positions(
    table: pl.DataFrame, shapes: np.ndarray, crs_text: str | None, request: Request
) -> tuple[pl.DataFrame, str]:
    """Add each shape's position to its row, and say how. An area counts as its centre."""
    present = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    is_overruled = any(map(request.options.columns.get, ("lat", *ONE_CELL)))
    if (len(shapes) and not present.any() and table.width) or is_overruled:
        return table, "geometry not used"
    kinds = shapely.get_type_id(shapes)
    usable = shapely.get_num_coordinates(shapes) == 1
    if request.key != "records":
        usable |= np.isin(kinds, AREAS)
        usable |= (kinds == GeometryType.LINESTRING) & shapely.is_closed(shapes)  # an outline
    if (wrong := np.flatnonzero(present & ~usable)).size:
        raise InputError(
            f"feature {wrong[0] + 1} is a {shapes[wrong[0]].geom_type}, and {request.key} must be "
            "points: check that this is the right file, or export its points"
        )
    x, y = np.full((2, len(shapes)), np.nan)
    x[present], y[present] = shapely.get_coordinates(shapely.centroid(shapes[present])).T
    setting = request.setting("crs")
    note = "no coordinate system stated, so taken as WGS 84"
    if crs_text := crs_text or request.options.crs:
        crs = parse_crs(crs_text, setting)
        x, y = to_wgs84(x, y, crs, setting)
        note = f"in {crs.name}"
    if np.isin(kinds, AREAS).any():
        note += ", areas taken at their centres"
    positions = pl.Series(GEOMETRY_X, x).fill_nan(None), pl.Series(GEOMETRY_Y, y).fill_nan(None)
    return pl.DataFrame([*table, *positions]), note
