"""Read places."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from hpmp.inputs._first import read_plain
from hpmp.inputs.options import TableOptions
from hpmp.inputs.reading import Reading


def read_places(files: Sequence[Path], options: TableOptions) -> Reading:
    rows = read_plain(
        files,
        {
            "weight": pl.Float64,
            "lat": pl.Float64,
            "lon": pl.Float64,
        },
    )
    table = rows.filter((pl.col("lat") != 0) | (pl.col("lon") != 0)).select(
        "lat", "lon", pl.col("weight").fill_null(1)
    )
    counts = {"read": rows.height, "dropped_no_coordinates": rows.height - table.height}
    return Reading(table, counts | {"kept": table.height}, [])
