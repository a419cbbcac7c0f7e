"""The most plugs and power that each station can take."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from hpmp.inputs.column_names import SITE_LIMITS
from hpmp.schedule.mix import Room
from hpmp.schedule.terms import Terms


def with_limits(
    stations: pl.DataFrame, sites: pl.DataFrame, defaults: Mapping[str, float | None]
) -> pl.DataFrame:
    """A station has the limits of the site with its id, or else the defaults."""
    stated = sites.select(
        "station_id",
        *(name if name in sites else pl.lit(None, pl.Float64).alias(name) for name in SITE_LIMITS),
    )
    joined = stations.join(stated, on="station_id", how="left", maintain_order="left")
    return joined.with_columns(
        pl.col(name).fill_null(defaults[name] or np.inf) for name in SITE_LIMITS
    )


def rooms_of(stations: pl.DataFrame, terms: Terms) -> list[Room]:
    """Where the grid cannot feed one fast plug, that plug gets what there is."""
    plugs, grid_kw = (
        stations[name].to_list() if name in stations else [np.inf] * len(stations)
        for name in SITE_LIMITS
    )
    night_kw = terms.driving.night_kw
    return [
        Room(most, kw, float(min(kw, terms.charger_kw)), night_kw)
        for most, kw in zip(plugs, grid_kw, strict=True)
    ]
