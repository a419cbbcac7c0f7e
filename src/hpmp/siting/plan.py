"""What every siting model returns."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

PLAN_SCHEMA = pl.Schema(
    {
        "station_id": pl.String(),
        "lat": pl.Float64(),
        "lon": pl.Float64(),
        "name": pl.String(),
        "cost": pl.Float64(),  # zero for an existing charger
        "existing": pl.Boolean(),
    }
)


@dataclass(frozen=True)
class Plan:
    """The stations built, existing chargers included, and how the model arrived at them."""

    stations: pl.DataFrame  # PLAN_SCHEMA, then any columns of the model's own; by `station_id`
    summary: dict[str, Any] = field(default_factory=dict)  # statuses and counts, as JSON values


def plan_of(sites: pl.DataFrame, is_built: pl.Series | pl.Expr, summary: dict[str, Any]) -> Plan:
    """The chosen sites, and the existing ones whether chosen or not."""
    built = sites.filter(pl.col("existing") | is_built)
    return Plan(built.select(PLAN_SCHEMA.names()).sort("station_id"), summary)
