"""GPS records: who was where, and when."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from hpmp.errors import InputError
from hpmp.inputs import limits, screening
from hpmp.inputs.columns import plain_name
from hpmp.inputs.files import DATA_SUFFIXES
from hpmp.inputs.options import RecordOptions
from hpmp.inputs.reading import Reading
from hpmp.inputs.repeats import sort_and_resolve
from hpmp.inputs.tables import Form, Tables
from hpmp.inputs.values.ids import note_lookalikes, parse_ids
from hpmp.inputs.values.moments import UNREADABLE
from hpmp.inputs.values.numbers import METRES, NumberColumn
from hpmp.inputs.values.positions import NO_COORDINATES, OUT_OF_RANGE, Positions
from hpmp.inputs.values.states import parse_states
from hpmp.inputs.values.times import CLOCK_CHANGE, Times

METRES_PER_UNIT = {"km": 1000, "ft": 0.3048, "feet": 0.3048, "cm": 0.01}
KM_PER_DEGREE = 111.2
IMPOSSIBLE_SPEED_KMH = 300
UNREADABLE_VALUES = screening.UNREADABLE_POSITION | {
    "timestamp": pl.col("timestamp") == UNREADABLE,
    "error_m": ~pl.col("error_m").is_finite(),
}
FAULTS = {
    "no_coordinates": NO_COORDINATES,
    "no_time": pl.col("timestamp").is_null(),
    "unreadable": pl.any_horizontal(UNREADABLE_VALUES.values()),
    "out_of_range": OUT_OF_RANGE,
    "no_driver": pl.col("driver_id").is_null(),
    "clock_change": pl.col("timestamp") == CLOCK_CHANGE,
}


def read_records(files: Sequence[Path], options: RecordOptions) -> Reading:
    """`driver_id, timestamp, lat, lon, error_m`, sorted, with one record per driver and moment.

    Where the files say so, `invalid` and `standing` follow.
    """
    tables = Tables(files, options, "records", RecordOptions.COLUMN_NAMES, limits.MAX_RECORDS)
    rows = _parse(tables, options).with_columns(fault=screening.first_fault(FAULTS))
    screening.check_unreadable(tables, rows, UNREADABLE_VALUES)
    counts = {"read": rows.height} | screening.count_faults(rows["fault"], FAULTS)
    if 2 * counts["dropped_no_driver"] > rows.height:
        raise InputError(
            f"{tables.label()}: {counts['dropped_no_driver']:,} of {rows.height:,} rows have no "
            "driver: fill in every row, or name another column in reading.records.columns.driver_id"
        )
    if (negative := (rows["error_m"] < 0).sum()) > 0:
        tables.note(f"{negative:,} negative error radii are taken as unknown")
    rows_of = dict(rows["driver_id"].value_counts().iter_rows())
    states = [name for name in ("invalid", "standing") if name in rows.columns]
    rows = rows.drop("file", "row").filter(pl.col("fault").is_null())

    drivers = rows["driver_id"].unique().cast(pl.String).sort()
    if len(drivers) > limits.MAX_DRIVERS:
        raise InputError(
            f"{tables.label()}: {len(drivers):,} drivers, and the limit is {limits.MAX_DRIVERS:,}: "
            "check reading.records.columns.driver_id, or give a part of the fleet"
        )
    note_lookalikes(tables, drivers, "driver_id")
    rows = rows.select(
        "timestamp",
        "lat",
        "lon",
        pl.when(pl.col("error_m") >= 0).then("error_m"),
        pl.col(states).fill_null(False),
        driver=pl.col("driver_id").cast(pl.Enum(drivers)).to_physical().cast(pl.UInt32),
    )
    rows, duplicates, conflicts = sort_and_resolve(rows)
    counts["dropped_duplicate"] = sum(duplicates.values())
    counts |= {"dropped_same_time": conflicts, "kept": rows.height}
    screening.check_any_kept(tables, counts)
    table = rows.select(
        drivers.gather(rows["driver"]).alias("driver_id"),
        pl.col("timestamp").cast(pl.Datetime("us", "UTC")),
        "lat",
        "lon",
        "error_m",
        *states,
    )
    rows_read = drivers.to_frame("driver_id").with_columns(
        rows=pl.Series([rows_of[driver] for driver in drivers], dtype=pl.Int64),
        duplicates=pl.Series([duplicates.get(n, 0) for n in range(len(drivers))], dtype=pl.Int64),
    )
    if conflicts:
        _check_time_of_day(tables, table, options.time_zone)
    if "driver_id" not in options.columns:
        _check_one_vehicle_per_name(tables, table, conflicts)
    return Reading(table, counts, tables.notes(), rows_read)


def _parse(tables: Tables, options: RecordOptions) -> pl.DataFrame:
    columns = Positions(tables), Times(tables, options), NumberColumn(tables, "error_m", METRES)
    parts = []
    for cells, form in tables.batches():
        if cells.height:
            values = [series for column in columns for series in column.parse(cells, form)]
            values += parse_states(cells)
            drivers = _drivers(tables, cells, form).alias("driver_id")
            parts.append(pl.DataFrame([cells["file"], cells["row"], drivers, *values]))
    if not parts:
        raise InputError(f"{tables.label()}: has a header but no records: export it again")
    rows = pl.concat(parts, how="diagonal", rechunk=False)
    del parts
    for column in columns:
        rows = column.settle(rows)
    for unit, metres in METRES_PER_UNIT.items():
        names = {file: plain_name(form.name("error_m")) for file, form in tables.forms.items()}
        if files := [file for file, name in names.items() if name.endswith(unit)]:
            scale = pl.when(pl.col("file").is_in(files)).then(metres).otherwise(1)
            rows = rows.with_columns(pl.col("error_m") * scale)
            tables.note(f"the error radius is in {unit}, as its column's name says")
    return rows


def _drivers(tables: Tables, cells: pl.DataFrame, form: Form) -> pl.Series:
    if form.name("driver_id"):
        return parse_ids(tables, cells, form, "driver_id")
    tables.note(
        "where there is no driver column, the file's name is the driver "
        "(reading.records.columns.driver_id)"
    )
    names = {file: _driver_name(tables.files[file]) for file in cells["file"].unique()}
    return cells["file"].replace_strict(names, return_dtype=pl.String).cast(pl.Categorical)


def _driver_name(path: Path) -> str:
    """The file's name without its suffixes, or the value in a folder called `driver_id=value`."""
    if partition := re.fullmatch("driver_id=(.+)", path.parent.name):
        name = partition[1]
    else:
        while path.suffix.lower() in DATA_SUFFIXES:
            path = path.with_suffix("")
        name = path.name
    return unicodedata.normalize("NFC", name.encode(errors="backslashreplace").decode())


def _check_time_of_day(tables: Tables, table: pl.DataFrame, zone: str) -> None:
    time = pl.col("timestamp").dt.convert_time_zone(zone)
    if table.select((time == time.dt.truncate("1d")).all()).item():
        raise InputError(
            f"{tables.label()}: the dates have no time of day, so the records cannot be put in "
            "order: name the column that has it in reading.records.columns.time"
        )


def _check_one_vehicle_per_name(tables: Tables, table: pl.DataFrame, conflicts: int) -> None:
    """A fleet whose id column went unnoticed would pass as one driver who is everywhere at once."""
    names = {
        _driver_name(tables.files[file]): file
        for file, form in tables.forms.items()
        if not form.name("driver_id")
    }
    if not names:
        return
    lat, lon = pl.col("lat"), pl.col("lon")
    step_km = KM_PER_DEGREE * (lat.diff() ** 2 + (lon.diff() * lat.radians().cos()) ** 2).sqrt()
    hours = pl.col("timestamp").diff().dt.total_microseconds() / 3.6e9
    same = pl.col("driver_id") == pl.col("driver_id").shift()
    leap = same & (step_km > 2) & (step_km > IMPOSSIBLE_SPEED_KMH * hours)
    named = table.filter(pl.col("driver_id").is_in(list(names))).select("driver_id", leap=leap)
    leaps = named.group_by("driver_id").agg(pl.col("leap").sum(), pl.len())
    suspects = leaps.filter((pl.col("leap") > 4) & (pl.col("leap") > 0.2 * pl.col("len")))
    crowded = named.height == table.height and conflicts > max(4, table.height / 2)
    if suspects.height or crowded:
        label = tables.label(names[suspects["driver_id"].sort()[0]] if suspects.height else None)
        raise InputError(
            f"{label}: no driver column was found, and the records are in too many places at once "
            'for one vehicle: name it in reading.records.columns.driver_id ("" if there is none)'
        )
