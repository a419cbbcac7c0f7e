"""Ids and names, which stay text whatever a spreadsheet has done to them."""

import polars as pl

from hpmp.inputs.column_names import plain_name
from hpmp.inputs.tables import Form, Tables
from hpmp.inputs.values.cells import as_text

SPREADSHEET_DIGITS = 15
BLANKS = ["NULL", "null", "NaN", "nan", "None", "N/A", "n/a", "#N/A", "#N/D", r"\N", "-"]


def parse_labels(cells: pl.Series) -> pl.Series:
    """Text without the wrappings that keep it text in a spreadsheet: '=x and ="007"."""
    if cells.dtype.is_float():
        whole = cells.cast(pl.Int64, strict=False)
        exact = pl.when(whole == cells).then(whole.cast(pl.String))
        cells = pl.select(pl.coalesce(exact, cells.fill_nan(None).cast(pl.String))).to_series()
    text = as_text(cells).str.normalize("NFC")
    return text.str.replace(r'^="([^"]+)"$', "${1}").str.replace(r"^'([-=+@])", "${1}")


def parse_loose_ids(cells: pl.Series) -> pl.Series:
    """Ids that are never refused, from a column that is only a help."""
    text = parse_labels(cells) if cells.dtype.is_float() else as_text(cells)
    return text.set(text.is_in(BLANKS).fill_null(False), None).cast(pl.Categorical)


def parse_ids(tables: Tables, cells: pl.DataFrame, form: Form, column: str) -> pl.Series:
    """The ids of a batch, as a Categorical; null where blank."""
    raw = cells[column]
    if not (raw.dtype == pl.String or raw.dtype.is_numeric()):
        raw = as_text(raw)
    distinct = raw.unique().drop_nulls()
    ids = parse_labels(distinct)
    ids = ids.set(as_text(distinct).is_in(BLANKS).fill_null(False), None)
    rounded = ids.str.contains(r"^[0-9]([.,][0-9]+)?[eE]\+[0-9]{2}$")
    if raw.dtype.is_float():
        digits = 7 if raw.dtype == pl.Float32 else SPREADSHEET_DIGITS
        rounded = distinct.fill_nan(None).abs() >= 10.0**digits
    if rounded.any():
        first = cells.filter(raw == distinct.filter(rounded).min()).row(0, named=True)
        problem = "is an id that was rounded as a number: export it again, with the column as text"
        raise tables.error(first["file"], first["row"], column, problem)
    if is_cnpj(form.name(column)):
        bare = ids.str.replace_all(r"[\s./-]", "").str.to_uppercase()
        is_one = bare.str.contains("^([0-9]{3,14}|[0-9A-Z]{12}[0-9]{2})$").fill_null(False)
        ids = bare.str.zfill(14).zip_with(is_one, ids)
    elif raw.dtype.is_numeric():
        tables.note(f"{column} is stored as numbers, so any leading zeros were already lost")
    if raw.dtype == pl.String:
        return ids.cast(pl.Categorical).gather(raw.cast(pl.Enum(distinct)).to_physical())
    return raw.replace_strict(distinct, ids, default=None, return_dtype=pl.String).cast(
        pl.Categorical
    )


def is_cnpj(name: str) -> bool:
    """Whether a column holds Brazil's company number, 14 digits or letters however it is typed."""
    return "cnpj" in plain_name(name)


def note_lookalikes(tables: Tables, distinct: pl.Series, column: str) -> None:
    loose = distinct.str.to_lowercase().str.replace_all(r"^0+|\.0$|[\s-]", "")
    if count := loose.is_duplicated().sum():
        tables.note(
            f"{count:,} values of {column} differ from another only in case, spaces, dashes or "
            "zeros; they are kept apart"
        )
