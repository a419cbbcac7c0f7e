"""Read stations."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from hpmp.inputs._first import read_plain
from hpmp.inputs.options import TableOptions
from hpmp.inputs.reading import Reading


def read_stations(files: Sequence[Path], options: TableOptions, key: str = "stations") -> Reading:
    rows = read_plain(
        files,
        {
            "station_id": pl.String,
            "name": pl.String,
            "lat": pl.Float64,
            "lon": pl.Float64,
            "cost": pl.Float64,
        },
    )
    table = rows.filter((pl.col("lat") != 0) | (pl.col("lon") != 0)).sort("station_id")
    counts = {"read": rows.height, "dropped_no_coordinates": rows.height - table.height}
    return Reading(table, counts | {"kept": table.height}, [])
