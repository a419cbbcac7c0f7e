"""Read records."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from hpmp.inputs._first import read_plain
from hpmp.inputs.options import RecordOptions
from hpmp.inputs.reading import Reading


def read_records(files: Sequence[Path], options: RecordOptions) -> Reading:
    rows = read_plain(
        files,
        {
            "driver_id": pl.String,
            "timestamp": pl.Datetime("us", "UTC"),
            "lat": pl.Float64,
            "lon": pl.Float64,
            "error_m": pl.Float64,
        },
    )
    table = rows.filter((pl.col("lat") != 0) | (pl.col("lon") != 0)).sort("driver_id", "timestamp")
    counts = {"read": rows.height, "dropped_no_coordinates": rows.height - table.height}
    return Reading(table, counts | {"kept": table.height}, [])
