"""Spreadsheets: xlsx, xls and ods."""

import logging
from collections.abc import Iterator
from pathlib import Path

import fastexcel
import polars as pl

from hpmp.errors import InputError
from hpmp.inputs.formats.source import HEADER_SEARCH_ROWS, Request, Source, filled_rows

FULL_SHEET_ROWS = 1_048_576

logging.getLogger("fastexcel.types.dtype").setLevel(logging.ERROR)  # it warns of each empty column


def open_workbook(path: Path, request: Request) -> Source:
    try:
        book = fastexcel.read_excel(path.read_bytes())  # as bytes, so the suffix is not trusted
        headers = {name: _find_header(book, name, request) for name in book.sheet_names}
    except fastexcel.FastExcelError:
        raise InputError("damaged, locked or not a workbook: save it again as xlsx") from None
    names = sorted((name for name in headers if headers[name][2]), key=lambda n: -headers[n][0])
    name = request.choose_layer(names, [n for n in names if headers[n][0] >= 100], "sheet")
    _, header_row, header = headers[name]

    def read(positions: list[int]) -> Iterator[pl.DataFrame]:
        cells = _load(book, name, header_row + 1)
        if header_row + 1 + cells.height >= FULL_SHEET_ROWS:
            raise InputError("the sheet is full, so rows were probably lost: export it as CSV")
        chosen = [cells.to_series(position).alias(str(position)) for position in positions]
        yield pl.DataFrame(chosen).with_row_index("row", header_row + 2).filter(filled_rows(cells))

    # By number: a sheet may be named after a driver.
    note = f"workbook, sheet {book.sheet_names.index(name) + 1}, header on row {header_row + 1}"
    return Source(header, read, [note], is_workbook=True, dots_are_decimal=False)


def _find_header(
    book: fastexcel.ExcelReader, name: str, request: Request
) -> tuple[int, int, list[str]]:
    """The score, position and cells of a sheet's likeliest header."""
    top = book.load_sheet(
        name, header_row=None, skip_rows=0, n_rows=HEADER_SEARCH_ROWS, dtypes="string"
    )
    rows = [[(cell or "").strip() for cell in row] for row in top.to_polars().rows()]
    found = [(request.score(row), at, row) for at, row in enumerate(rows) if any(row)]
    return max(found, key=lambda entry: min(entry[0], 100), default=(0, 0, []))


def _load(book: fastexcel.ExcelReader, name: str, skip_rows: int) -> pl.DataFrame:
    """Columns of one type keep it, and all their digits; mixed ones come as text."""
    try:
        sheet = book.load_sheet(name, header_row=None, skip_rows=skip_rows, schema_sample_rows=None)
    except fastexcel.UnsupportedColumnTypeCombinationError:
        sheet = book.load_sheet(name, header_row=None, skip_rows=skip_rows, dtypes="string")
    return sheet.to_polars()
