"""What all kinds of cell share."""

import polars as pl

INVISIBLE = " \t\r\n\xa0\u2007\u202f\u200b\u200e\u200f\ufeff"


def as_text(cells: pl.Series) -> pl.Series:
    """Cells of any type as trimmed text; null where blank."""
    if cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Object):
        texts = [None if cell is None else _describe(cell) for cell in cells.to_list()]
        cells = pl.Series(cells.name, texts, pl.String)
    elif cells.dtype == pl.Duration:
        cells = cells.dt.to_string()
    text = cells.cast(pl.String).str.strip_chars(INVISIBLE)
    blank = text == ""
    return text.set(blank, None) if blank.any() else text


def loose_text(text: pl.Series) -> pl.Series:
    """One spelling for what differs only in case, accents, spaces, leading zeros or a `.0`."""
    plain = text.str.normalize("NFKD").str.replace_all(r"[\p{M}\p{Cf}]", "").str.to_lowercase()
    plain = plain.str.replace_all(r"\s+", " ").str.strip_chars()
    return plain.str.replace(r"^0*([0-9]+?)([.,]0+)?$", "${1}")


def has_digit(text: pl.Series) -> pl.Series:
    """False for blanks and their many spellings: N/A, -, NULL, sem sinal."""
    return (text.str.contains(r"\d") & (text != "#DIV/0!")).fill_null(False)


def _describe(cell: object) -> str:
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
