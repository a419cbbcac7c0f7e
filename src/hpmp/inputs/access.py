"""Sites that a truck may not use, by OpenStreetMap's tags or a register's columns."""

import polars as pl

from hpmp.inputs.tables import Form, theirs
from hpmp.inputs.values.cells import as_text

_NO, _YES = (
    ["no", "private", "false", "0"],
    ["yes", "designated", "permissive", "customers", "true", "1"],
)
_CAR_SOCKETS = (
    "socket:type1",
    "socket:type2",
    "socket:chademo",
    "socket:tesla",
    "socket:nacs",
    "socket:mcs",
)


def closed_to_trucks(cells: pl.DataFrame, form: Form, are_chargers: bool) -> pl.Series:
    """Which rows are closed to the public or to trucks, or charge only two-wheelers.

    A tag for trucks overrules a general one. In a table that is not OpenStreetMap's, `access` is
    not heeded, since a carrier's own sites are private too.
    """
    names = {name.casefold().removeprefix("tags."): name for name in form.others}

    def says(values: list[str], *tags: str) -> pl.Expr:
        columns = (as_text(cells[theirs(names[tag])]) for tag in tags if tag in names)
        tests = (pl.lit(text.str.to_lowercase().is_in(values)) for text in columns)
        return pl.any_horizontal(*tests, False).fill_null(False)

    is_osm = form.name("product").endswith("amenity") or {"@id", "osm_id"} & {*form.header}
    general = ("access",) * bool(is_osm) + ("access_code", "motor_vehicle", "motorcar")
    closed = says(_NO, *general)
    if are_chargers:
        sockets = (tag for tag in names if tag.startswith(_CAR_SOCKETS))
        has_socket = (pl.col(theirs(names[tag])).is_not_null() for tag in sockets)
        for_cars = pl.any_horizontal(says(_YES, "motorcar", "motor_vehicle", "car"), *has_socket)
        closed |= says(_YES, "bicycle", "scooter") & ~for_cars | says(_YES, "station_deux_roues")
    closed = says(_NO, "hgv", "truck") | (closed & ~says(_YES, "hgv", "truck"))
    return cells.with_columns(closed_to_trucks=closed)["closed_to_trucks"]
