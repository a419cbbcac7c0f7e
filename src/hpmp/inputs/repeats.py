"""One record per driver and moment, whatever the order of the rows."""

import polars as pl

_MOMENT = ("driver", "timestamp")
_as_above = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in _MOMENT)
_REPEATS = _as_above.fill_null(False)
_SHARED = _REPEATS | _REPEATS.shift(-1, fill_value=False)


def sort_and_resolve(records: pl.DataFrame) -> tuple[pl.DataFrame, int, int]:
    """Sort by `driver`, an integer, and time. Also count the duplicates and the conflicts dropped.

    Of several places at one moment, the one with the least error radius stays; failing that, the
    one nearest the undisputed records before and after it.
    """
    driver, time = pl.col("driver"), pl.col("timestamp")
    backward = (driver < driver.shift()) | ((driver == driver.shift()) & (time < time.shift()))
    if records.select(backward.any()).item():
        order = records.select((driver.cast(pl.Int128) * 2**64 + time).arg_sort()).to_series()
        records = records[order]
    shared = records.select(_SHARED).to_series()
    if not shared.any():
        return records, 0, 0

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
    places = rivals.select(*_MOMENT, "lat", "lon").n_unique()
    ranked = rivals.sort(*_MOMENT, "error_m", "detour", "lat", "lon", nulls_last=True)
    winners = ranked.filter(~_REPEATS)["at"]
    kept = records.filter((~shared).scatter(winners, True))
    return kept, rivals.height - places, places - len(winners)
