"""One record per driver and moment, whatever the order of the rows."""

import polars as pl

_MOMENT = ("driver", "timestamp")
_as_above = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in _MOMENT)
_REPEATS = _as_above.fill_null(False)
_SHARED = _REPEATS | _REPEATS.shift(-1, fill_value=False)


def sort_and_resolve(records: pl.DataFrame) -> tuple[pl.DataFrame, dict[int, int], int]:
    """Sort by `driver`, an integer, and time. Also count each one's duplicates, and the conflicts.

    Of several places at one moment, a valid one stays: that with the least error radius, and
    failing that the one nearest the undisputed records before and after it.
    """
    driver, time = pl.col("driver"), pl.col("timestamp")
    backward = (driver < driver.shift()) | ((driver == driver.shift()) & (time < time.shift()))
    if records.select(backward.any()).item():
        order = records.select((driver.cast(pl.Int128) * 2**64 + time).arg_sort()).to_series()
        records = records[order]
    shared = records.select(_SHARED).to_series()
    if not shared.any():
        return records, {}, 0

    nearby = shared | shared.shift(1, fill_value=False) | shared.shift(-1, fill_value=False)
    rivals = records.with_columns(shared=shared).with_row_index("at").filter(nearby)
    lat, lon = pl.col("lat"), pl.col("lon")
    detour = pl.lit(0.0)
    for direction in ("forward", "backward"):
        near_driver, near_lat, near_lon = (
            pl.when(~pl.col("shared")).then(name).fill_null(strategy=direction)
            for name in ("driver", "lat", "lon")
        )
        gap = ((lat - near_lat) ** 2 + ((lon - near_lon) * lat.radians().cos()) ** 2).sqrt()
        detour += pl.when(near_driver == driver).then(gap).otherwise(0)
    rivals = rivals.with_columns(detour=detour).filter("shared")
    duplicates = rivals.filter(~pl.struct(*_MOMENT, "lat", "lon").is_first_distinct())["driver"]
    invalid, standing = ([name] * (name in rivals.columns) for name in ("invalid", "standing"))
    ranks = *invalid, "error_m", "detour", "lat", "lon", *standing
    ranked = rivals.sort(*_MOMENT, *ranks, nulls_last=True)
    winners = ranked.filter(~_REPEATS)["at"]
    kept = records.filter((~shared).scatter(winners, True))
    conflicts = rivals.height - len(duplicates) - len(winners)
    return kept, dict(duplicates.value_counts().iter_rows()), conflicts
