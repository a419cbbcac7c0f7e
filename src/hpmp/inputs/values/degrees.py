"""Latitudes and longitudes. A blank cell gives null, and an unreadable one NaN."""

import polars as pl

from hpmp.inputs.values.cells import as_text, has_digit

# L is leste and O is oeste.
HEMISPHERES = {"lat": ("N", "S"), "lon": ("EL", "WO")}
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_ANGLE = (
    r"^(?<before>[A-Z])?\s*(?<sign>[-+])?\s*"
    rf"(?<degrees>{_NUMBER})(?:\s*[°º˚:]\s*|\s+|$)"
    rf"(?:(?<minutes>{_NUMBER})(?:\s*['′’´:]\s*|\s+|$))?"
    rf"""(?:(?<seconds>{_NUMBER})\s*(?:["″”]|''|’’|´´|′′)?)?"""
    r"\s*(?<after>[A-Z])?$"
)


def parse_degrees(cells: pl.Series, axis: str) -> pl.Series:
    """Decimal degrees with either mark, or degrees, minutes and seconds. `axis` is lat or lon."""
    if cells.dtype.is_numeric():
        return cells.cast(pl.Float64).fill_nan(None)
    text = cells if cells.dtype == pl.String else as_text(cells)
    degrees = text.cast(pl.Float64, strict=False)
    if degrees.null_count() == text.null_count():
        return degrees.fill_nan(None)
    # Degrees never reach a thousand, so a comma can only be the decimal mark.
    if text.str.contains(",", literal=True).any():
        text = text.str.replace(",", ".", literal=True)
        degrees = text.cast(pl.Float64, strict=False)
    left = (degrees.is_null() & text.is_not_null()).arg_true()
    degrees = degrees.fill_nan(None)
    if len(left):
        degrees = degrees.scatter(left, _parse_angles(as_text(text.gather(left)), axis))
    return degrees


def _parse_angles(text: pl.Series, axis: str) -> pl.Series:
    text = text.str.to_uppercase().str.replace(r"^'?[-−–]", "-")
    parts = text.str.replace(r"([0-9])([A-Z])$", "${1} ${2}").str.extract_groups(_ANGLE)
    degrees, minutes, seconds = (
        pl.col(name).cast(pl.Float64) for name in ("degrees", "minutes", "seconds")
    )
    letter = pl.coalesce("before", "after")
    positive, negative = (letter.is_in(list(letters)) for letters in HEMISPHERES[axis])
    wrong = pl.any_horizontal(
        # 60 seconds is what rounding 59.9996 gives.
        (minutes >= 60) | (seconds > 60),
        minutes.is_not_null() & (degrees % 1 != 0),
        seconds.is_not_null() & (minutes % 1 != 0),
        pl.col("before").is_not_null() & pl.col("after").is_not_null(),
        ~(positive | negative),
        positive & (pl.col("sign") == "-"),
    ).fill_null(False)
    size = degrees + minutes.fill_null(0) / 60 + seconds.fill_null(0) / 3600
    # The sign is the text's: -00:12:30 is south, though its degrees are zero.
    angle = pl.when((pl.col("sign") == "-") | negative).then(-size).otherwise(size)
    plain = pl.lit(text).cast(pl.Float64, strict=False)
    unreadable = pl.when(pl.lit(has_digit(text))).then(float("nan"))
    value = pl.coalesce(plain.fill_nan(None), pl.when(~wrong).then(angle), unreadable)
    return parts.struct.unnest().select(value).to_series()
