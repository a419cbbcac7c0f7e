"""Which zone each end of a flow names."""

import pytest

import hpmp
from hpmp.flows.joining import join_zones
from hpmp.inputs.options import ZoneOptions
from hpmp.inputs.zones import read_zones
from tests.support.demand import flows, refusal
from tests.support.graphs import flows_of, graph_of


def joined(folder, header, rows, pairs="1,2,10 | 2,3,5", **options):
    """The zones lie at latitudes 10, 20, 30 in the order of their rows."""
    lines = [f"{row},{10 * n},5" for n, row in enumerate(rows.split(" | "), 1)]
    (folder / "zones.csv").write_text("\n".join([f"{header},lat,lon", *lines, ""]), "utf-8")
    zones = read_zones([folder / "zones.csv"], ZoneOptions(**options)).table
    zones, reading = join_zones(zones, flows(folder, f"from,to,trucks_per_day | {pairs}"), "flows")
    lat = dict(zones["zone_id", "lat"].rows())
    return sorted((lat.get(a), lat.get(b), n) for a, b, n in reading.table.rows()), reading


@pytest.mark.parametrize(
    ("header", "rows", "is_close"),
    [
        ("ID,TAZ", "1,2 | 2,3 | 3,1", True),
        ("OBJECTID,Verkehrszelle", "1,2 | 2,3 | 3,1", True),
        ("id,NO", "1,2 | 2,3 | 3,1", True),
        ("zone_id,OBJECTID", "71,2 | 72,3 | 73,1", True),
        ("zone_id,FID", "2,1 | 3,2 | 1,3", False),
        ("id,Model_Zone_ID,name", "71,2,x | 72,3,y | 73,1,z", False),
        ("GEOID,anything", "71,2 | 72,3 | 73,1", False),
        ("region_id,VKZ_code", "south,2 | south,3 | north,1", False),
        ("zone_id,name", "x,2 | y,3 | z,1", False),
        ("zone_id", "002 | 003 | 001", False),
        ("zone_id", "2.0 | 3.0 | 1.0", False),
    ],
)
def test_the_id_is_the_column_that_the_ends_join_to(tmp_path, header, rows, is_close):
    pairs, reading = joined(tmp_path, header, rows)
    assert pairs == [(10, 20, 5), (30, 10, 10)]
    assert bool(reading.warnings) == is_close


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("zone_2010,zone_2020", "1,2 | 2,3 | 3,1"),
        ("id,VZ", "1,2 | 2,3 | 3,1"),
        ("FID,TAZ", "1,2 | 2,3 | 3,7"),
    ],
)
def test_two_columns_that_fit_need_a_choice(tmp_path, header, rows):
    assert "name one in reading.zones.columns.zone_id" in refusal(joined, tmp_path, header, rows)
    pairs, reading = joined(
        tmp_path, header, rows, "2,3,5", columns={"zone_id": header.split(",")[1]}
    )
    assert (pairs, reading.warnings) == ([(10, 20, 5)], [])


def test_a_zone_in_two_places_does_not_give_way_to_the_row_number(tmp_path):
    rows = "1,2 | 2,3 | 3,1 | 4,1"
    assert "'1' in column 'TAZ'" in refusal(joined, tmp_path, "ID,TAZ", rows)


def test_spellings_of_one_id_are_added_up_but_two_ids_stay_apart(tmp_path):
    pairs = "3170107.0,São\xa0José,1 | 3170107,SAO JOSE,2"
    assert joined(tmp_path, "zone_id", "3170107 | São José", pairs)[0] == [(10, 20, 3)]
    assert joined(tmp_path, "zone_id", "011 | 11 | 2", "11,2,1 | 011,2,4")[0] == [
        (10, 30, 4),
        (20, 30, 1),
    ]


@pytest.mark.parametrize("total", ["Summe", "Row total", "Alle Bezirke", "Soma"])
def test_a_total_under_any_name_is_no_zone(tmp_path, total):
    pairs = f"1,2,10 | 1,3,4 | 1,{total},14 | 2,3,5 | 2,{total},5 | {total},2,10 | {total},3,9"
    found, _ = joined(tmp_path, "zone_id", "1 | 2 | 3", f"{pairs} | {total},{total},19")
    assert found == [(10, 20, 10), (10, 30, 4), (20, 30, 5)]


def test_a_zone_that_no_road_reaches_is_named():
    graph = graph_of([("a", "b", 400), ("island", "pier", 400)])
    with pytest.warns(UserWarning) as caught:
        hpmp.route_flows(graph, flows_of({("a", "b"): 1, ("a", "island"): 1}))
    assert "flows: zones that no road reaches: 'island'" in [str(each.message) for each in caught]
