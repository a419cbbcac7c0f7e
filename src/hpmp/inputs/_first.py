"""Plain CSV and Parquet with the usual column names."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

NAMES = {"latitude": "lat", "longitude": "lon", "cnpjposto": "station_id", "id_posto": "station_id"}
NAMES |= {"pop_21": "weight", "track_id": "driver_id", "time": "timestamp"}


def read_plain(files: Sequence[Path], schema: dict) -> pl.DataFrame:
    parts = []
    for file in files:
        part = (
            pl.read_parquet(file)
            if file.suffix == ".parquet"
            else pl.read_csv(file, infer_schema=False)
        )
        part = part.rename(lambda name: NAMES.get(name.lower(), name.lower()))
        if part.schema.get("timestamp") == pl.String:
            part = part.with_columns(pl.col("timestamp").str.to_datetime(time_zone="UTC"))
        parts.append(
            part.select(
                (pl.col(n) if n in part else pl.lit(None)).cast(t).alias(n)
                for n, t in schema.items()
            )
        )
    return pl.concat(parts)
