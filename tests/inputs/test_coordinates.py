"""Both coordinates in one cell, and whole numbers that only the roads can scale."""

import json
import math
import struct

import polars as pl
import pytest

from hpmp.inputs.options import RecordOptions, TableOptions
from hpmp.inputs.records import read_records
from hpmp.inputs.stations import read_stations
from hpmp.roads.placement import Extent, near_roads

LAT, LON = -22.5, -46.25
EWKB = struct.pack("<BIIdd", 1, 0x20000001, 4326, LON, LAT).hex().upper()
MERCATOR = 6378137 * math.radians(LON), 6378137 * math.asinh(math.tan(math.radians(LAT)))
EVERYWHERE = near_roads(Extent(-90, 90, -180, 180))


def table(header, *cells):
    return f"time\t{header}\n" + "".join(f"{1700000000 + n}\t{c}\n" for n, c in enumerate(cells))


def places(path, near=None, **options):
    return read_records([path], RecordOptions(**options), near).table["lat", "lon"].rows()


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("geometry", "POINT (-46.25 -22.5)"),
        ("WKT", "Point Z(-46.25 -22.5 700)"),
        ("geom", "SRID=4326;POINT(-46.25 -22.5)"),
        ("geom", "SRID=3857;POINT({} {})".format(*MERCATOR)),
        ("the_geom", EWKB),
        ("location", "{'type': 'Point', 'coordinates': [-46.25, -22.5]}"),
        ("location", "lng: -46.25, lat: -22.5"),
        ("point", "geo:-22.5,-46.25"),
        ("Coordenadas", "22°30'00.0''S 46°15'00.0''W"),
        ("Coordenadas", "46.25 O, 22.5 S"),
        ("Coordenadas", "S 22.5 W 46.25"),
        ("Lat/Long", "-22.5, -46.25"),
        ("lon_lat", "-46.25 -22.5"),
    ],
)
def test_a_cell_that_states_its_order_needs_no_roads(header, cell, write):
    assert places(write(table(header, cell))) == [pytest.approx((LAT, LON), abs=1e-9)]


@pytest.mark.parametrize(
    "cell",
    [
        "{}, {}",
        "[{},{}]",
        "({} {})",
        "{};{}",
        "{}°, {}°",
        "['{}', '{}']",
        "{},{},700",
        "POINT({} {})",
    ],
)
@pytest.mark.parametrize("pair", [(LAT, LON), (LON, LAT)])
def test_the_roads_tell_the_order(cell, pair, write, near):
    assert places(write(table("position", cell.format(*pair), "")), near) == [(LAT, LON)]


@pytest.mark.parametrize("cell", ["-22,5; -46,25", "-46,25, -22,5", "-22:30:00,0 -46:15:00,0"])
def test_decimal_commas_in_one_cell(cell, write, near):
    reading = read_records([write(table("Posição", cell))], RecordOptions(), near)
    assert reading.table["lat", "lon"].rows() == [(LAT, LON)]
    first = "latitude" if cell.startswith("-22") else "longitude"
    assert any(f"the {first} comes first: only that lands" in note for note in reading.notes)


def test_an_order_that_the_roads_leave_open_is_asked_for(write, refusal):
    path = write(table("coords", "-46.25, -22.5"))
    for near in (None, EVERYWHERE, near_roads(Extent(0, 1, 0, 1))):
        assert "{lat_lon: coords} or {lon_lat: coords}" in refusal(places, path, near)
    assert places(path, EVERYWHERE, columns={"lon_lat": "coords"}) == [(LAT, LON)]
    assert places(write(table("coords", "-104.5, 39.5"))) == [(39.5, -104.5)]


def test_each_file_has_its_own_order_or_follows_the_rest(write, near, refusal):
    cells = ["-46.25, -22.5", "-35, -8", "-22.5, -46.25"]
    files = [write(table("coords", cell), f"{n}.csv") for n, cell in enumerate(cells)]

    def read(*numbers):
        return (
            read_records([files[n] for n in numbers], RecordOptions(), near).table["lat"].to_list()
        )

    assert read(0, 1) == [LAT, -8]
    assert read(0, 2) == [LAT, LAT]
    assert refusal(read, 0, 1, 2).startswith(str(files[1]))


def test_arrays_and_objects(write, near, tmp_path):
    for value in ([LON, LAT], {"type": "Point", "coordinates": [LON, LAT]}):
        assert places(write(json.dumps([{"t": 1700000000, "loc": value}])), near) == [(LAT, LON)]
    for value in ([LON, LAT], {"lat": LAT, "lng": LON}, bytes.fromhex(EWKB)):
        pl.DataFrame({"t": [1700000000], "location": [value]}).write_parquet(tmp_path / "a.pq")
        assert places(tmp_path / "a.pq", near) == [(LAT, LON)]


def test_areas_and_metres_in_one_cell(write):
    path = write("name;WKT\nA;POLYGON ((2 4, 4 4, 4 6, 2 6, 2 4))\n")
    assert read_stations([path], TableOptions()).table["lat", "lon"].rows() == [(5, 3)]
    for cell in ("POINT ({} {})", "{}, {}"):
        path = write(table("geometry", cell.format(*MERCATOR)))
        assert places(path, crs="EPSG:3857") == [pytest.approx((LAT, LON), abs=1e-9)]


def test_a_cell_that_is_no_position(write, near, refusal):
    assert "column 'location': '12' is not" in refusal(places, write(table("location", "12")), near)
    both = table("location\tlat\tlon", "Rua A, 12\t-22.5\t-46.25")
    assert places(write(both), near) == [(LAT, LON)]


@pytest.mark.parametrize("digits", [5, 6, 7])
def test_the_roads_tell_the_scale(digits, write, near, refusal):
    lat, lon = (round(value * 10**digits) for value in (-22.12345, -46.54321))
    path, right = write(table("lat\tlon", f"{lat}\t{lon}", "0\t0")), [(-22.12345, -46.54321)]
    assert places(path, near) == places(path, units_per_degree=10**digits) == right
    assert places(write(table("position", f"{lon},{lat}"), "b.csv"), near) == right
    assert places(write(table(f"latE{digits}\tlngE{digits}", f"{lat}\t{lon}"), "c.csv")) == right
    assert "units_per_degree" in refusal(places, path, near_roads(Extent(50, 51, 0, 1)))


def test_a_scale_that_the_roads_leave_open_is_asked_for(write, refusal):
    path = write(table("lat\tlon", "-22500000\t-46250000"))
    assert "units_per_degree to 1000000 or 10000000" in refusal(places, path, EVERYWHERE)


def test_unsigned_ten_millionths(write):
    path = write(table("latitudeE7\tlongitudeE7", f"{2**32 - 225000000}\t{2**32 - 462500000}"))
    assert places(path) == [(LAT, LON)]


def test_decimals_that_lost_their_mark_are_not_taken_for_millionths(write, near, refusal):
    cells = [f"{-22.123451 - n / 1e6:.6f}".rstrip("0") + "\t-46.123457" for n in range(30)]
    path = write(table("lat\tlon", *cells).replace(".", ""))
    assert "lost the decimal mark" in refusal(places, path, near)
