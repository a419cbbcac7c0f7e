"""Flows: how many trucks drive from one zone to another."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from hpmp.errors import InputError
from hpmp.inputs import limits, screening
from hpmp.inputs.columns import listed
from hpmp.inputs.formats.matrix import ENDS
from hpmp.inputs.options import FlowOptions
from hpmp.inputs.periods import days_of_volumes
from hpmp.inputs.reading import Reading
from hpmp.inputs.tables import Form, Tables
from hpmp.inputs.values.ids import parse_ids
from hpmp.inputs.values.numbers import NumberColumn, require_amounts
from hpmp.inputs.zones import zone_ids

FAULTS = {
    "total_row": pl.any_horizontal(pl.col(ENDS).str.contains(screening.TOTAL)),
    "no_volume": pl.col("trucks").is_null(),
    "no_trucks": pl.col("trucks") == 0,
    "no_zone": pl.any_horizontal(pl.col(ENDS).is_null()),
}


def read_flows(files: Sequence[Path], options: FlowOptions) -> Reading:
    """`origin, destination, trucks_per_day`, sorted. The rows of one pair are added up."""
    tables = Tables(files, options, "flows", (*ENDS, "trucks"), limits.MAX_FLOWS)
    volumes, parts = NumberColumn(tables, "trucks"), []
    for cells, form in tables.batches():
        if cells.height:
            days = _days(tables, form, cells["file"][0])
            ends = (zone_ids(parse_ids(tables, cells, form, end)).alias(end) for end in ENDS)
            parts.append(cells.select("file", "row", *ends, *volumes.parse(cells, form), days=days))
    if not parts:
        raise InputError(f"{tables.label()}: has a header but no flows: export it again")
    rows = volumes.settle(pl.concat(parts, how="diagonal"))
    require_amounts(tables, rows, "trucks", "a number of trucks")
    rows = rows.select(
        *ENDS, fault=screening.first_fault(FAULTS), trucks_per_day=pl.col("trucks") / pl.col("days")
    )
    kept = rows.filter(pl.col("fault").is_null()).drop("fault")
    table = _by_pair(kept)
    counts: dict[str, Any] = {"read": rows.height, **screening.count_faults(rows["fault"], FAULTS)}
    lost = rows.filter(fault="no_zone")["trucks_per_day"].sort().to_numpy().sum()
    screening.check_any_kept(tables, counts | {"kept": kept.height})
    counts |= {"dropped_no_zone_trucks": round(float(lost), 3), "kept": kept.height}
    if table.height < kept.height:
        tables.note(f"{kept.height:,} rows describe {table.height:,} pairs, and are added up")
    return Reading(table, counts, tables.notes())


def _days(tables: Tables, form: Form, file: int) -> float:
    """Those that the file's volumes are for."""
    if not form.name("trucks"):
        raise InputError(
            f"{tables.label(file)}: no column for the trucks among {listed(form.header)}: call it "
            f"trucks_per_day, or name it in {tables.request.setting('columns.trucks')}"
        )
    return days_of_volumes(tables, form, file, "trucks")


def _by_pair(rows: pl.DataFrame) -> pl.DataFrame:
    """Summed in a fixed order, so that the order of the rows changes nothing."""
    rows = rows.sort(*ENDS, "trucks_per_day")
    first = np.flatnonzero(rows.select(pl.struct(ENDS).is_first_distinct()).to_series())
    trucks = np.add.reduceat(rows["trucks_per_day"].to_numpy(), first)
    return rows[first].with_columns(trucks_per_day=pl.Series(trucks, dtype=pl.Float64))
