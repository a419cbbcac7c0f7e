"""Real public files, with no column mapping, against their publishers' figures or a plain parse."""

import csv
import json
import re
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from hpmp.inputs.options import RecordOptions, TableOptions
from hpmp.inputs.places import read_places
from hpmp.inputs.records import read_records
from hpmp.inputs.stations import read_stations


def csv_rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def positions(reading):
    return set(reading.table.select("station_id", "lat", "lon").rows())


def test_anp_export(reference_data):
    reading = read_stations([reference_data / "brazil/anp_export_rj.xlsx"], TableOptions())
    assert reading.counts["read"] == 9466
    assert reading.counts["kept"] == reading.table.height == 1913
    assert reading.counts["dropped_no_coordinates"] == 139
    assert reading.table["station_id"].str.contains(r"^\d{14}$").all()
    sheet = openpyxl.load_workbook(reference_data / "brazil/anp_export_rj.xlsx").active
    diesel = {row[4] for row in sheet.values if row[13].startswith("ÓLEO DIESEL B")}
    without = set(reading.table.filter(excluded="no_diesel")["station_id"])
    assert without == set(reading.table["station_id"]) - diesel != set()
    # The state of Rio de Janeiro.
    assert reading.table["lat"].median() == pytest.approx(-22.8, abs=0.3)
    assert reading.table["lon"].median() == pytest.approx(-43.2, abs=0.3)


def test_anp_parquet(reference_data):
    path = reference_data / "brazil/anp_stations.parquet"
    reading = read_stations([path], TableOptions())
    rows = pl.read_parquet(path).select("CnpjPosto", "Latitude", "Longitude").rows()
    assert positions(reading) == {row for row in rows if row[1:] != (0, 0)}
    assert reading.counts["dropped_no_coordinates"] == 24


def test_anp_api_page(reference_data):
    path = reference_data / "brazil/anp_api_page.json"
    reading = read_stations([path], TableOptions())
    first = json.loads(path.read_bytes())["data"][0]
    assert positions(reading) == {
        (first["cnpj"], float(first["latitude"]), float(first["longitude"]))
    }
    assert reading.counts["dropped_no_coordinates"] == 1
    assert any("announced" in note for note in reading.warnings)


def test_chargers(reference_data):
    path = reference_data / "brazil/existing_chargers_osm.csv"
    rows = {(r["id_posto"], float(r["latitude"]), float(r["longitude"])) for r in csv_rows(path)}
    assert positions(read_stations([path], TableOptions(), "existing")) == rows


def test_andorra(reference_data):
    import osmium

    path = reference_data / "osm/andorra.osm.pbf"
    tagged = osmium.FileProcessor(path).with_filter(osmium.filter.KeyFilter("amenity"))
    table = read_stations([path], TableOptions()).table
    assert table.height == sum(item.tags["amenity"] == "fuel" for item in tagged) > 0
    assert table["lat"].is_between(42.4, 42.7).all() and table["lon"].is_between(1.4, 1.8).all()


def test_municipalities(reference_data):
    path = reference_data / "brazil/municipalities.csv"
    rows = [(float(r["lat"]), float(r["lon"]), float(r["pop_21"])) for r in csv_rows(path)]
    assert read_places([path], TableOptions()).table.rows() == sorted(rows)


def test_aracaju(reference_data):
    path = reference_data / "gps/gotrack_aracaju.csv"
    rows = {
        (
            row["track_id"],
            datetime.fromisoformat(row["time"] + "-03:00"),
            float(row["latitude"]),
            float(row["longitude"]),
            None,
        )
        for row in csv_rows(path)
    }
    reading = read_records([path], RecordOptions(time_zone="America/Maceio"))
    assert reading.table.rows() == sorted(rows)


def test_limerick(reference_data):
    path = reference_data / "gps/limerick_bus304.gpx"
    points = re.findall(r'(?s)<trkpt lat="(.*?)" lon="(.*?)".*?<time>(.*?)<', path.read_text())
    assert read_records([path], RecordOptions()).table.rows() == [
        ("limerick_bus304", datetime.fromisoformat(time), float(lat), float(lon), None)
        for lat, lon, time in points
    ]


def test_no_timestamps(reference_data, refusal):
    message = refusal(read_records, [reference_data / "gps/no_timestamps.csv"], RecordOptions())
    assert "no column for timestamp" in message and "no driver_id" in message
