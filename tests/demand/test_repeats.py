"""Rows that repeat a pair or a count site."""

import pytest

from hpmp.inputs.flows import read_flows
from hpmp.inputs.options import FlowOptions
from tests.support.demand import counts, flows, refusal, suggested_where, volumes


def pair(folder, header, rows, **options):
    lines = " | ".join(f"a,b,{row}" for row in rows.split(" | "))
    return flows(folder, f"origin,destination,{header} | {lines}", **options)


def site(folder, header, rows, **options):
    lines = " | ".join(f"-15,-47,{row}" for row in rows.split(" | "))
    return counts(folder, f"lat,lon,{header} | {lines}", **options)


@pytest.mark.parametrize("read", [pair, site])
@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("direction,trucks_per_day", "N,40 | S,30"),
        ("Richtung,trucks_per_day", "1,40 | 2,30"),
        ("x1,trucks_per_day", "Eastbound,40 | Westbound,30"),
        ("direction,lane,trucks_per_day", "N,1,25 | N,2,15 | S,1,30"),
        ("direction,trucks_per_day", "N,40 | S,30 | Both,70"),
        ("mode,trips per day", "car,900 | truck,70"),
        ("Fahrzeugart,DTV", "Pkw,900 | Lkw,70 | Kfz,970"),
        ("modal,volume diário", "Rodoviário,70 | Ferroviário,900"),
        ("vehicle_class,daily count", "Bus,9 | HGV rigid,40 | HGV artic,30 | Total,79"),
        ("vehicle_class,daily count", "Rigid,40 | Articulated,30 | All trucks,70"),
        ("truck_type,trucks_per_day", "3S2,40 | 2C,30"),
        ("commodity,description,trucks_per_day", "cars,new,40 | water,bottled,30"),
        ("mode,direction,daily volume", "car,N,500 | truck,N,40 | car,S,400 | truck,S,30"),
    ],
)
def test_parts_add_up_and_only_trucks_count(tmp_path, read, header, rows):
    reading = read(tmp_path, header, rows)
    assert (volumes(reading), reading.warnings) == ([70], [])


@pytest.mark.parametrize("read", [pair, site])
@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("year", 2030, 2031),
        ("Jahr", 2030, 2031),
        ("x1", 2030, 2031),
        ("Scenario: name", "base", "high"),
        ("count_date", "2030-01-01", "2030-02-01"),
        ("run_id", "a", "b"),
        ("source", "model", "survey"),
    ],
)
def test_rivals_need_a_choice_and_each_cure_works(tmp_path, read, name, first, second):
    table = tmp_path, f"{name},trucks_per_day", f"{first},40 | {second},30"
    message = refusal(read, *table)
    assert f"row 2 and row 3 are of one {read.__name__} and differ in column {name!r}" in message
    chosen = read(*table, where=suggested_where(message))
    assert (volumes(chosen), chosen.counts["dropped_not_selected"]) == ([30], 1)
    assert [volumes(read(*table, repeats=how)) for how in ("add", "average")] == [[70], [35]]


@pytest.mark.parametrize("name", ["load_case", "demand_scenario", "time"])
def test_a_label_with_the_name_of_a_measure_is_asked_about(tmp_path, name):
    text = f"from,to,{name},trucks_per_day | a,b,1,40 | a,b,2,30 | b,a,1,20 | b,a,2,10"
    where = suggested_where(refusal(flows, tmp_path, text))
    assert volumes(flows(tmp_path, text, where=where)) == [30, 10]
    trips = f"{text} | a,b,1,5"
    assert volumes(flows(tmp_path, trips)) == [75, 30]


def test_years_are_averaged_after_the_directions_are_added(tmp_path):
    rows = "2030,N,40 | 2030,S,30 | 2031,N,60 | 2031,S,0"
    assert volumes(site(tmp_path, "year,dir,trucks_per_day", rows, repeats="average")) == [65]


@pytest.mark.parametrize(
    ("header", "rows", "cured"),
    [
        ("mode,daily trips", "1,70 | 2,900", 70),
        ("mode,daily trips", "truck,70 | light truck,20 | car,900", 70),
        ("purpose,daily trips", "commute,900 | truck,70", 70),
        ("commodity,trucks_per_day", "00,70 | 01,40 | 02,30", 70),
    ],
)
def test_a_label_that_is_not_understood_is_asked_about(tmp_path, header, rows, cured):
    where = suggested_where(refusal(pair, tmp_path, header, rows))
    assert volumes(pair(tmp_path, header, rows, where=where)) == [cured]


def test_where_names_what_it_does_not_find(tmp_path):
    table = tmp_path, "year,trucks_per_day", "2030,40"
    assert "choose from '2030'" in refusal(pair, *table, where={"year": 2040})
    assert "no column 'ano'" in refusal(pair, *table, where={"ano": 2030})


def test_a_list_of_trips_is_added_up_and_copies_are_warned_of(tmp_path):
    reading = pair(tmp_path, "shipment_id,km,trucks_per_day", "s1,80,1 | s2,85,1")
    assert (volumes(reading), reading.warnings) == ([2], [])
    assert "repeat another's" in pair(tmp_path, "trucks_per_day", "1 | 1").warnings[0]
    assert not pair(tmp_path, "trucks_per_day", "1 | 1", repeats="add").warnings


def test_files_of_several_years_are_not_added(tmp_path):
    files = [tmp_path / f"od_{year}.csv" for year in (2019, 2030)]
    for file in files:
        file.write_text("origin,destination,trucks_per_day\na,b,4\n")
    assert "year in the file's name" in refusal(read_flows, files, FlowOptions())
    assert volumes(read_flows(files, FlowOptions(repeats="average"))) == [4]


def test_two_carriageways_are_one_site(tmp_path):
    text = (
        "id,lat,lon,direction,trucks_per_day | 1n,-15,-47,N,40 | 1s,-15,-47.0003,S,30 | "
        "2,-16,-47,N,20 | 2,-16,-47.002,S,10 | 3,-17,-47,N,5 | 3,-17,-47,S,"
    )
    reading = counts(tmp_path, text)
    assert reading.table["count_id", "observed"].rows() == [("1n", 70), ("2", 30), ("3", None)]
    assert (reading.counts["read"], reading.counts["joined_rows"]) == (6, 3)


def test_counts_that_mostly_stand_in_pairs_are_asked_about(tmp_path):
    pairs = (
        "id,lat,lon,kierunek,trucks_per_day | 1,-15,-47,L,40 | 2,-15,-47.0003,P,30 | "
        "3,-16,-47,L,20 | 4,-16,-47.0003,P,10"
    )
    assert "differ in column 'kierunek'" in refusal(counts, tmp_path, pairs)
    assert volumes(counts(tmp_path, pairs, repeats="add")) == [70, 30]
    assert volumes(counts(tmp_path, pairs, repeats="keep")) == [40, 30, 20, 10]
    lone = "".join(f" | {n},{-12 - n},-47,L,5" for n in range(5, 9))
    assert len(counts(tmp_path, pairs + lone).table) == 8


def test_counts_of_one_place_that_nothing_tells_apart(tmp_path):
    table = tmp_path, "trucks_per_day", "40 | 30"
    assert "add if they are directions, or else to keep" in site(*table).warnings[0]
    cured = [site(*table, repeats=how) for how in ("add", "keep")]
    assert [(volumes(each), each.warnings) for each in cured] == [([70], []), ([40, 30], [])]


def test_one_id_in_two_places(tmp_path):
    text = "id,lat,lon,trucks_per_day | 1,-15,-47,40 | 1,-16,-47,30"
    assert 'set reading.counts.columns.count_id to ""' in refusal(counts, tmp_path, text)
    assert volumes(counts(tmp_path, text, columns={"count_id": ""})) == [40, 30]


@pytest.mark.parametrize("last", ["Total,,,,70", ",Summe,-31,-94,70", ",,Gesamt,,70", "x,,,,70"])
def test_a_total_is_no_count(tmp_path, last):
    text = f"id,name,lat,lon,trucks_per_day | 1,Total,-15,-47,40 | 2,x,-16,-47,30 | {last}"
    reading = counts(tmp_path, text)
    assert (volumes(reading), reading.counts["dropped_total_row"]) == ([40, 30], 1)
