"""Invented towns along the equator, for tests that need no real ones."""

import polars as pl

from tests.support.equator import lat_lon

_LAT, _LON = lat_lon([0, *range(1000, 2200, 100)])
TOWNS = pl.DataFrame(
    {"town": ["Westham", *["Farham"] * 12], "state": "Norte", "country": "XX"}
    | {"lat": _LAT, "lon": _LON, "population": 1000}
)
NO_SIGNPOSTS = pl.DataFrame(schema={"lat": pl.Float64, "lon": pl.Float64, "road": pl.String})
