"""Traffic counts: the trucks that pass a point or a stretch of road, in both directions."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl
import shapely

from hpmp.errors import InputError
from hpmp.inputs import limits, screening
from hpmp.inputs.column_names import ONE_CELL, plain_name
from hpmp.inputs.columns import listed
from hpmp.inputs.formats.geometry import line_columns
from hpmp.inputs.formats.source import NearRoads
from hpmp.inputs.options import CountOptions
from hpmp.inputs.periods import days_of_volumes
from hpmp.inputs.reading import Reading
from hpmp.inputs.tables import Form, Tables
from hpmp.inputs.values.cells import as_text
from hpmp.inputs.values.ids import parse_ids, parse_labels
from hpmp.inputs.values.numbers import NumberColumn, require_amounts
from hpmp.inputs.values.positions import Positions

WANTED = ("count_id", "counted", "highway", "state", "lat", "lon", *ONE_CELL, "line")
_WKT_LINE = r"(?i)^(srid=\d+;)?\s*(multi)?linestring"
_DIRECTION = "(travel)?direction(oftravel)?|sentido|richtung"


def read_counts(
    files: Sequence[Path], options: CountOptions, near: NearRoads | None = None
) -> Reading:
    """`count_id, observed, highway, lat, lon, line`: every row, in the order of the files.

    `line` is WKB, or null for a point. `highway` joins the file's road and state, if it has them.
    """
    tables = Tables(files, options, "counts", WANTED, limits.MAX_COUNTS, near)
    positions, volumes, parts = Positions(tables), NumberColumn(tables, "counted"), []
    for cells, form in tables.batches():
        if cells.height:
            days = _days(tables, form, cells["file"][0])
            ids = parse_ids(tables, cells, form, "count_id") if form.name("count_id") else None
            points, line = _without_lines(tables, cells, form)
            parts.append(
                cells.select(
                    *("file", "row", *positions.parse(points, form), *volumes.parse(cells, form)),
                    count_id=pl.lit(ids).cast(pl.String),
                    highway=_highway(cells, form),
                    line=pl.lit(line).cast(pl.Binary),
                    days=days,
                )
            )
    if not parts:
        raise InputError(f"{tables.label()}: has a header but no counts: export it again")
    rows = volumes.settle(positions.settle(pl.concat(parts, how="diagonal"))).sort("file", "row")
    require_amounts(tables, rows, "counted", "a number of trucks")
    rows = rows.with_columns(fault=screening.first_fault(screening.POSITION_FAULTS))
    screening.check_unreadable(tables, rows, screening.UNREADABLE_POSITION)
    _check_ids(tables, rows)
    is_placed = pl.col("fault").is_null()
    table = rows.select(
        pl.col("count_id").fill_null(pl.int_range(1, pl.len() + 1).cast(pl.String)),
        observed=pl.col("counted") / pl.col("days"),
        highway="highway",
        **{name: pl.when(is_placed).then(name) for name in ("lat", "lon", "line")},
    )
    if table.drop_nulls("lat").filter(pl.col("observed") > 0).is_empty():
        raise InputError(
            f"{tables.label()}: no row has both a position and trucks: fill in the values, or "
            f"name other columns in {tables.request.setting('columns')}"
        )
    counts = {"read": len(table), "not_counted": table["observed"].null_count()}
    return Reading(table, counts | {"no_position": table["lat"].null_count()}, tables.notes())


def _days(tables: Tables, form: Form, file: int) -> float:
    """A column such as `aadt` is never taken unasked, since it may count cars too."""
    if not form.name("counted"):
        raise InputError(
            f"{tables.label(file)}: no column is sure to count only trucks among "
            f"{listed(form.header)}: call it trucks_per_day, or name it in "
            f"{tables.request.setting('columns.counted')}"
        )
    for name in form.header:
        if re.fullmatch(_DIRECTION, plain_name(name)):
            tables.note(f"column {name!r} is not used: every row is taken to hold both directions")
    return days_of_volumes(tables, form, file, "counted")


def _highway(cells: pl.DataFrame, form: Form) -> pl.Expr:
    if not form.name("highway"):
        return pl.lit(None, pl.String)
    road = pl.lit(parse_labels(cells["highway"]))
    return road + " " + parse_labels(cells["state"]).fill_null("") if form.name("state") else road


def _without_lines(
    tables: Tables, cells: pl.DataFrame, form: Form
) -> tuple[pl.DataFrame, pl.Series | None]:
    """A layer's lines have a column already. Those in WKT give way to a point on each."""
    if form.name("line") or not form.one_cell:
        return cells, cells.get_column("line", default=None)
    text = as_text(cells[form.one_cell])
    is_line = text.str.contains(_WKT_LINE).fill_null(False)
    if not is_line.any():
        return cells, None
    wkt = text.set(~is_line, None).str.replace(r"(?i)^srid=\d+;", "")
    shapes = shapely.force_2d(shapely.from_wkt(wkt.to_numpy(), on_invalid="ignore"))
    for at in np.flatnonzero(is_line.to_numpy() & shapely.is_missing(shapes))[:1]:
        file, row = cells["file", "row"].row(int(at))
        raise tables.error(file, row, form.one_cell, "is a broken line: export the file again")
    stated = text.str.extract(r"(?i)^srid=(\d+);").drop_nulls()
    crs = tables.request.options.crs or (f"EPSG:{stated[0]}" if len(stated) else None)
    first, line = line_columns(shapes, crs, tables.request)
    prefix = text.str.extract(r"(?i)^(srid=\d+;)").fill_null("")
    points = prefix + pl.Series(shapely.to_wkt(first, -1).tolist(), dtype=pl.String)
    return cells.with_columns(points.zip_with(is_line, text).alias(form.one_cell)), line


def _check_ids(tables: Tables, rows: pl.DataFrame) -> None:
    ids = pl.col("count_id")
    for file, row in rows.filter(ids.is_not_null() & ~ids.is_first_distinct())[
        "file", "row"
    ].rows():
        cure = "give each count one row, for one year and with both directions added up"
        raise tables.error(file, row, "count_id", f"is also an earlier count: {cure}")
