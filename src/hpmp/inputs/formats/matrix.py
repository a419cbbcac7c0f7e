"""A square matrix of flows, read as a long table: a row for each of its cells."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from hpmp.errors import InputError
from hpmp.inputs.columns import listed
from hpmp.inputs.formats.source import Request, Source
from hpmp.inputs.values.cells import as_text

ENDS = "origin", "destination"


def as_long_table(source: Source, request: Request) -> Source:
    """The source itself if it has a column for each end. In a matrix, origins are the rows."""
    if source.header and set(ENDS) <= request.choose_columns(source.header).taken.keys():
        return source
    corner, *zones = source.header or [""]
    named, width = {zone.removesuffix(".0") for zone in zones if zone}, len(source.header)

    def read(positions: list[int]) -> Iterator[pl.DataFrame]:
        origins: set[str] = set()
        blocks = []
        for cells in source.read(list(range(width))) if named else ():
            origins.update(as_text(cells["0"]).str.strip_suffix(".0").drop_nulls())
            blocks.append(cells)
        if 2 * len(origins & named) <= len(named):
            raise InputError(
                f"no columns for origin and destination among {listed(source.header)}, and no "
                "square matrix, whose first row and first column name the same zones: add a "
                f"header that has them, or name them in {request.setting('columns')}"
            )
        for cells in blocks:
            yield _unpivoted(cells, source.header).select(*map(str, positions), "row")
        source.notes.append("a square matrix, with an origin in each row")

    guessed = {"origin": "row label", "destination": "column label", "trucks": corner or "cells"}
    return replace(
        source,
        header=list(guessed.values()),
        read=read,
        expected_rows=source.expected_rows * width,
        guessed=guessed,
        matrix_header=tuple(source.header),
    )


def _unpivoted(cells: pl.DataFrame, header: list[str]) -> pl.DataFrame:
    """`row` numbers the cells, so that an error can name both the row and the column."""
    values = cells.drop("0", "row")
    if not all(kind.is_numeric() or kind == pl.Null for kind in values.dtypes):
        cells = cells.with_columns(as_text(column) for column in values)
    long = cells.unpivot(index=["row", "0"], variable_name="at", value_name="trucks")
    long = long.rename({"trucks": "2"})
    at = long["at"].cast(pl.UInt32)
    zones = pl.Series(header).str.replace(r"^(\d+)\.0$", "${1}").replace("", None)
    return long.with_columns(zones.gather(at).alias("1"), row=pl.col("row") * len(header) + at)
