"""Dirty and ambiguous records: what is dropped, what is asked, and what is refused."""

import random
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from hpmp.inputs import limits
from hpmp.inputs.options import RecordOptions
from hpmp.inputs.records import read_records

HEADER = "driver_id,timestamp,lat,lon,error_m\n"
SAO_PAULO = "America/Sao_Paulo"


def read(*files, **options):
    reading = read_records(files, RecordOptions(**options))
    assert reading.counts["read"] == sum(reading.counts.values()) - reading.counts["read"]
    return reading


def at(*times, header=HEADER):
    return header + "".join(f"a,{time},-22.5,-44.5,5\n" for time in times)


def times(reading):
    return [f"{time:%F %H:%M}" for time in reading.table["timestamp"]]


def dropped(reading):
    counts = reading.counts.items()
    return {name[8:]: count for name, count in counts if count and name.startswith("dropped_")}


def test_dirt_is_counted(write):
    good = [f"a,{1_700_000_000 + i},-22.5,-44.5,-1" for i in range(200)]
    dirt = [
        "a,1710000001,,,",
        "a,1710000002,0,0,",
        "a,1710000003,N/A,-44,",
        "a,1710000004,95,-44,",
        "a,1710000005,-22.5.1,-44,",
        "a,,-22,-44,",
        "a,0,-22,-44,",
        "a,1970-01-01 00:00:00,-22,-44,",
        "NULL,1710000006,-22,-44,",
    ]
    reading = read(write(HEADER + "\n".join(good + dirt) + "\n"))
    assert dropped(reading) == {
        "no_coordinates": 3,
        "out_of_range": 1,
        "unreadable": 1,
        "no_time": 3,
        "no_driver": 1,
    }
    assert reading.table["error_m"].null_count() == reading.counts["kept"] == 200
    assert "the first unreadable value is the lat in row 206" in reading.notes


def test_repeats_resolve_alike_in_any_order(write):
    lines = [
        "a,1700000000,-22.0,-44,",
        "a,1700000000,-22.0,-44,9",  # a duplicate, which knows its error
        "a,1700000600,-25.0,-44,",
        "a,1700000600,-22.1,-44,",  # on the way
        "a,1700000600,-20.0,-44,",
        "a,1700001200,-22.2,-44,",
        "b,1700001200,-10.0,-44,50",
        "b,1700001200,-9.0,-44,5",  # the more exact
    ]
    for seed in range(5):
        random.Random(seed).shuffle(lines)
        halves = [HEADER + "\n".join(half) + "\n" for half in (lines[:4], lines[4:])]
        reading = read(write(halves[0], "1.csv"), write(halves[1], "2.csv"))
        assert reading.table.select("driver_id", "lat", "error_m").rows() == [
            ("a", -22.0, 9),
            ("a", -22.1, None),
            ("a", -22.2, None),
            ("b", -9.0, 5),
        ]
        assert dropped(reading) == {"duplicate": 1, "same_time": 3}


def test_date_order(write, refusal):
    path = write(at("01/02/2024 08:00"))
    message = refusal(read, path)
    assert "row 2" in message and "01/02/2024" in message and "records.date_order" in message
    assert times(read(path, date_order="dmy")) == ["2024-02-01 08:00"]
    assert times(read(path, date_order="mdy")) == ["2024-01-02 08:00"]

    american = write(at("01/13/2024 08:00"), "us.csv")
    brazilian = write(at("14/03/2024 08:00"), "br.csv")
    assert times(read(path, american)) == ["2024-01-02 08:00", "2024-01-13 08:00"]
    assert times(read(american, brazilian)) == ["2024-01-13 08:00", "2024-03-14 08:00"]
    assert "date_order" in refusal(read, path, american, brazilian)
    assert "is not day first" in refusal(read, american, date_order="dmy")
    assert "one date format" in refusal(read, write(at("13/01/2024 8:00", "01/14/2024 8:00")))


def test_a_short_year_that_may_come_first(write, refusal):
    path = write(at("24/01/15 08:00", "24/01/20 08:00"))
    assert "date_order" in refusal(read, path)
    assert times(read(path, date_order="ymd")) == ["2024-01-15 08:00", "2024-01-20 08:00"]


def test_dates_that_a_spreadsheet_half_converted(workbook, refusal):
    cells = [datetime(2024, 12, 2, 8), "13/02/2024 08:00"]
    path = workbook(a=[["time", "lat", "lon"], *([cell, -22, -44] for cell in cells)])
    assert "swapped" in refusal(read, path)


def test_clock_changes(write):
    # São Paulo skipped 00:00 to 01:00 on 2018-11-04, and repeated 23:00 to 24:00 on 2019-02-16.
    local = ["2018-11-03 23:30", "2018-11-04 00:30", "2018-11-04 01:30", "2019-02-16 23:30"]
    reading = read(write(at(*local, "2019-02-16 23:30-03:00")), time_zone=SAO_PAULO)
    assert times(reading) == ["2018-11-04 02:30", "2018-11-04 03:30", "2019-02-17 02:30"]
    assert dropped(reading) == {"clock_change": 2}


@pytest.mark.parametrize(
    ("name", "time", "hour"),
    [
        ("time", "2024-01-02 08:00", 11),
        ("time", "1704182400", 8),
        ("time", "45293.333333333", 11),
        ("data_hora_utc", "2024-01-02 08:00", 8),
        ("Data/Hora (GMT-4)", "2024-01-02 08:00", 12),
    ],
)
def test_the_zone_applies_only_to_local_times(name, time, hour, write):
    path = write(at(time, header=HEADER.replace("timestamp", name)))
    assert read(path, time_zone=SAO_PAULO).table["timestamp"][0] == datetime(
        2024, 1, 2, hour, tzinfo=UTC
    )


def test_two_id_columns_must_agree(write, refusal):
    text = "motorista,placa,time,lat,lon\nAna,P1,1700000000,-22,-44\nBia,P2,1700000000,-23,-44\n"
    assert read(write(text)).table["driver_id"].to_list() == ["P1", "P2"]
    path = write(text + "Ana,P2,1700009000,-23,-44\n")
    assert "reading.records.columns.driver_id" in refusal(read, path)
    chosen = read(path, columns={"driver_id": "motorista"})
    assert chosen.table["driver_id"].to_list() == ["Ana", "Ana", "Bia"]


def test_a_fleet_is_not_taken_for_one_driver(write, refusal):
    rows = "".join(f"T{i % 2},{1_700_000_000 + 60 * i},{-20 - i % 2},-44\n" for i in range(20))
    path = write("viatura,time,lat,lon\n" + rows)
    assert "reading.records.columns.driver_id" in refusal(read, path)
    assert read(path, columns={"driver_id": "viatura"}).table["driver_id"].n_unique() == 2
    assert set(read(path, columns={"driver_id": ""}).table["driver_id"]) == {"table"}


def test_ids_are_only_data(write):
    ids = ["../x", "007", "1e5", "7", "NA", "a b;$(c)"]
    path = write(HEADER + "".join(f"{name},1700000000,-22,-44,\n" for name in ids))
    assert read(path).table["driver_id"].to_list() == ids


def test_ids_in_numeric_cells(workbook, refusal):
    header = ["imei", "time", "lat", "lon"]
    reading = read(workbook(a=[header, [356938035643809, 1700000000, -22, -44]]))
    assert reading.table["driver_id"][0] == "356938035643809"
    assert "rounded" in refusal(read, workbook(a=[header, [8.95e18, 1700000000, -22, -44]]))


def test_error_radius_in_kilometres(write):
    path = write(at(1700000000, header=HEADER.replace("error_m", "accuracy_km")))
    assert read(path).table["error_m"][0] == 5000


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        (HEADER, "no records"),
        ("a,1700000000,-22,-44\n", "{lat: column 3, lon: column 4} or"),
        ("a,b,-22,-44\n", "add a header"),
        ("driver,lat,lon\na,1,2\n", "reading.records.columns.timestamp"),
        (b"%PDF-1.7 ...", "no known format"),
        (bytes(range(256)), "no known format"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ('{"error": "quota"}', "neither GeoJSON"),
        ("[" * 100_000, "JSON"),
        ('<?xml version="1.0"?><!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "entities"),
        (at(1700000000).replace("a,", "Иван,").encode("cp1251"), "reading.records.encoding"),
        (at(1700000000).replace("a,", "日打表,").encode("cp932"), "reading.records.encoding"),
        (at(1).replace("a,", "é,").encode() + b"\xe9,1,1,1,1\n", "only part of it is UTF-8"),
        (HEADER + "a,1700000000,-22,5,-44,5,\n", "row 2 has more cells"),
        (HEADER + 'a,1700000000,-22,-44,1\n"b,1700000000,-22,-44,1\n', "row 3 has a quote"),
        (HEADER + "a,1700000000,-22.575.051,-44.075.682,\n", "thousands separator"),
        (HEADER + "a,1700000000,-22575051,-44075682,\n", "lost the decimal mark"),
        (HEADER + "a,1700000000,-104.9,39.6,\n", "swapped"),
        (HEADER + "a,1700000000,0,0,\n", "1 no coordinates"),
        (HEADER + "3.56938E+14,1700000000,-22,-44,\n", "rounded"),
        (at("1.70E+12"), "'1.70E+12' is not a date"),
        (at("2024-02-30 08:00:00"), "is not a date"),
        (at("2024-01-02 08:00:00 EST"), "is not a date"),
        (at("08:00:00"), "is not a date"),
        (at("2024-01-02 08:00-03:00", "2024-01-02 09:00"), "reading.records.time_zone"),
        (at("2024-01-02") + "a,2024-01-02,-23,-44,\n", "no time of day"),
        (at(1700000000) + "driver_id,timestamp,lon,lat,error_m\n", "row 3"),
        ("time,lat,latitude,lon\n1700000000,1,2,3\n", "reading.records.columns.lat"),
        ("time;lat;lon;erro\n1700000000;1.5;2.5;1.500\n", "reading.records.decimal_mark"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_refusals(content, expected, write, refusal):
    path = write(content)
    message = refusal(read, path)
    assert message.startswith(str(path)) and expected in message


def test_a_mistyped_mapping_is_not_ignored(write, refusal):
    message = refusal(read, write(at(1700000000)), columns={"lat": "Y_GPS"})
    assert "'Y_GPS'" in message and "reading.records.columns.lat" in message


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_RECORDS", "MAX_DRIVERS"])
def test_limits(limit, write, refusal, monkeypatch):
    monkeypatch.setattr(limits, limit, 1)
    assert "limit" in refusal(read, write(at(1700000000) + "b,1700000000,1,1,\n"))


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import hpmp.inputs.download, hpmp.inputs.files", "polars pydantic requests"),
        (
            "from hpmp.inputs.records import *; read_records([Path(sys.argv[1])], RecordOptions())",
            "pandas pyproj shapely",
        ),
    ],
)
def test_imports_stay_light(code, absent, write):
    script = f"import sys; {code}; print(*sys.modules)"
    command = [sys.executable, "-c", script, write(at(1700000000))]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not set(absent.split()) & set(loaded)


@pytest.mark.parametrize(
    ("header", "cells", "states"),
    [
        ("valid", ["true", "false", "", "?"], {"invalid": [False, True, False, False]}),
        ("GPS Válido", ["Sim", "Não", "1", "0"], {"invalid": [False, True, False, True]}),
        ("status", ["A", "V", "A", ""], {"invalid": [False, True, False, False]}),
        ("valido", ["V", "F", "V", ""], {"invalid": [False, True, False, False]}),
        ("status", ["0", "1", "parado", "V"], {}),
        ("gps_status", ["ok", "No Fix", "0", ""], {"invalid": [False, True, False, False]}),
        ("fix_quality", ["1", "0", "2", ""], {"invalid": [False, True, False, False]}),
        ("is_invalid", ["0", "1", "false", ""], {"invalid": [False, True, False, False]}),
        ("Speed (km/h)", ["0", "0.4", "0.0 km/h", ""], {"standing": [True, False, True, False]}),
        ("Ignição", ["Ligada", "Desligada", "on", "OFF"], {"standing": [False, True, False, True]}),
        ("speed,ignition", ["60,0", ",0", "0,1", ",1"], {"standing": [False, True, True, False]}),
        (
            "speed,speed_mph",
            ["0,0", "16,10", "8,5", "0,0"],
            {"standing": [True, False, False, True]},
        ),
    ],
)
def test_what_a_receiver_says_of_itself(write, header, cells, states):
    rows = [f"a,2024-05-01T0{hour}:00:00Z,-22.5,-44.5,{cell}\n" for hour, cell in enumerate(cells)]
    table = read(write(f"driver_id,timestamp,lat,lon,{header}\n" + "".join(rows))).table
    assert table[:, 5:].to_dict(as_series=False) == states


def test_each_drivers_rows_are_counted_and_a_valid_fix_wins_its_moment(write):
    rows = [
        "a,2024-05-01T08:00:00Z,-22.5,-44.5,1",
        "a,2024-05-01T08:00:00Z,-22.5,-44.5,1",
        "a,2024-05-01T09:00:00Z,0,0,1",
        "b,2024-05-01T08:00:00Z,-22.6,-44.5,0",
        "b,2024-05-01T08:00:00Z,-22.5,-44.5,1",
    ]
    reading = read(write("\n".join(["driver_id,timestamp,lat,lon,valid", *rows])))
    assert reading.rows_read.rows() == [("a", 3, 1), ("b", 2, 0)]
    assert reading.table["lat"].to_list() == [-22.5, -22.5]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("timestamp,gps_timestamp", "{late},{fix}"),
        ("timestamp,gps_time", "{late},{fix}"),
        ("serverTime,deviceTime,fixTime", "{late},{late},{fix}"),
        ("data_hora,data_posicao", "{late},{fix}"),
        ("timestamp,gps_date,gps_time", "{late},2024-01-02,08:00:00"),
        ("timestamp,device_time", "{late},{fix}"),
        ("timestamp,position.timestamp", "{late},{fix}"),
        ("upload.timestamp,time", "{late},{fix}"),
        ("timestamp,recorded_at", "{late},{fix}"),
        ("timestamp,deviceTimestamp,serverTimestamp", "{fix},{late},{late}"),
        ("timestamp,server_time,device_time", "{late},{late},{fix}"),
        ("timestamp,server_time,device_time", "2024-01-02 09:31:00,{late},{fix}"),
        ("timestamp,server_time,device_time", "{fix},{late},{fix}"),
        ("dt_server,dt_tracker", "{late},{fix}"),
        ("timestamp,gps_time", "{fix},08:00:00"),
        ("timestamp,gps_time", "{fix},201600"),
        ("timestamp,gps_timestamp", "{fix},"),
        ("timestamp,gps_date", "{fix},2024-01-02"),
    ],
)
def test_the_fixs_own_time_wins_if_it_is_one(header, cells, write):
    cells = cells.format(fix="2024-01-02 08:00:00", late="2024-01-02 09:30:00")
    assert times(read(write(f"{header},lat,lon\n{cells},-22,-44\n"))) == ["2024-01-02 08:00"]


def test_the_config_overrules_the_fixs_time(write):
    path = write("timestamp,gps_time,lat,lon\n2024-01-02 09:30,2024-01-02 08:00,-22,-44\n")
    assert times(read(path, columns={"timestamp": "timestamp"})) == ["2024-01-02 09:30"]


def test_an_error_radius_of_zero_is_unknown(write):
    path = write(HEADER + "a,1700000000,-22,-44,0.0\na,1700000001,-22,-44,7\n")
    assert read(path).table["error_m"].to_list() == [None, 7]
