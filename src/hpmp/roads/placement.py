"""Whether a table's positions belong with the roads at all."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from hpmp.errors import InputError
from hpmp.roads.road_map import RoadMap
from hpmp.roads.snapping import snap
from hpmp.sphere import to_lat_lon, to_xyz

NEAR_KM = 50.0
_SAMPLE = 5000


def check_near_roads(roads: RoadMap, table: pl.DataFrame, files: Sequence[Path], key: str) -> None:
    """Refuse positions that fit the roads better with lat and lon swapped, or not at all."""
    if table.is_empty():
        return
    source = f"{files[0]} and {len(files) - 1} more" if len(files) > 1 else files[0]
    lat, lon = table["lat"].to_numpy(), table["lon"].to_numpy()
    step = max(len(table) // _SAMPLE, 1)
    near = _share_near(roads, lat[::step], lon[::step])
    if near >= 0.5:
        return
    if _share_near(roads, lon[::step], lat[::step]) > max(2 * near, 0.001):
        raise InputError(
            f"{source}: latitude and longitude look swapped, as the positions fit the roads only "
            f"the other way round. Swap the two columns, or name them in reading.{key}.columns"
        )
    if near == 0 and _share_near(roads, lat, lon) == 0:
        raise InputError(
            f"{source}: the positions ({extent(lat, lon)}) lie nowhere near the roads "
            f"({extent(*to_lat_lon(roads.network.point_xyz))}). "
            "Check the coordinates' signs, and that inputs.roads covers the same region"
        )


def extent(lat: np.ndarray, lon: np.ndarray) -> str:
    return f"lat {lat.min():.2f} to {lat.max():.2f}, lon {lon.min():.2f} to {lon.max():.2f}"


def _share_near(roads: RoadMap, lat: np.ndarray, lon: np.ndarray) -> float:
    is_near = snap(roads.network, roads.tree, to_xyz(lat, lon), NEAR_KM).edge >= 0
    return float((is_near & (np.abs(lat) <= 90)).mean())
